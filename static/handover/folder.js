// A form upload sends only file names. Send the paths too, to distinguish files that have the same name.
document.addEventListener("submit", ({ target: { elements } }) => {
  if (elements.folder && elements.paths) {
    elements.paths.value = JSON.stringify([...elements.folder.files].map((file) => file.webkitRelativePath || file.name));
  }
});

// An upload carries only each file's own name. Its path tells apart files of the same name.
document.addEventListener("submit", ({ target: { elements } }) => {
  if (elements.folder && elements.paths) {
    elements.paths.value = JSON.stringify([...elements.folder.files].map((file) => file.webkitRelativePath || file.name));
  }
});

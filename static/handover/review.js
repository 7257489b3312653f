// "Comment on page n" fills in the page and focuses the comment box.
document.addEventListener("click", ({ target }) => {
  const form = document.getElementById("comment");
  if (form && target.dataset.page) {
    form.elements.page.value = target.dataset.page;
    form.elements.text.focus();
  }
});

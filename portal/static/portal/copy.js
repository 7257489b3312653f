// The button beside a link or token. A browser has no clipboard for a page without TLS, so the text is selected too.
document.addEventListener("click", async ({ target }) => {
  if (!target.dataset.copied) return;
  const box = target.previousElementSibling;
  box.select();
  await navigator.clipboard?.writeText(box.value).then(() => (target.textContent = target.dataset.copied), () => {});
});

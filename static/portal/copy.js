// The Copy button beside a link or token. It also selects the text, because the clipboard API needs HTTPS.
document.addEventListener("click", async ({ target }) => {
  if (!target.dataset.copied) return;
  const box = target.previousElementSibling;
  box.select();
  await navigator.clipboard?.writeText(box.value).then(() => (target.textContent = target.dataset.copied), () => {});
});

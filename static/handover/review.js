// "Comment on page n" fills in the page and focuses the comment box.
document.addEventListener("click", ({ target }) => {
  const form = document.getElementById("comment");
  if (form && target.dataset.page) {
    form.elements.page.value = target.dataset.page;
    form.elements.text.focus();
  }
});

// The server answers 503 while it is drawing another page of the same file, so ask again for a page that fails.
const MOST_TRIES = 20;

async function loadAgain(image) {
  for (let tries = 0; tries < MOST_TRIES; tries += 1) {
    await new Promise((resolve) => setTimeout(resolve, 2000));
    const response = await fetch(image.src).catch(() => null);
    if (response && response.status !== 503) {
      // The browser now has the image in its cache.
      if (response.ok) image.setAttribute("src", image.src);
      return;
    }
  }
}

for (const image of document.querySelectorAll(".viewer img")) {
  if (image.complete && image.currentSrc && !image.naturalWidth) loadAgain(image);
  else image.addEventListener("error", () => loadAgain(image), { once: true });
}

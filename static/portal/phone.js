// For narrow screens: scrolls the menu to the current page, and lets the More button show a list's other filters.
document.querySelector("nav.pages [aria-current]")?.scrollIntoView({ block: "nearest", inline: "center" });
document.addEventListener("click", ({ target }) => target.closest(".unfold")?.form.classList.remove("folded"));

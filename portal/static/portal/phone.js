// A phone's screen has no room for a whole menu row, or for every filter above a list.
document.querySelector("nav.pages [aria-current]")?.scrollIntoView({ block: "nearest", inline: "center" });
document.addEventListener("click", ({ target }) => target.closest(".unfold")?.form.classList.remove("folded"));

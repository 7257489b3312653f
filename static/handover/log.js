// The submittal log: filters that apply as they change, selecting groups, and menus that close.
const filters = document.getElementById("log-filters");
const all = (selector, within = document) => [...within.querySelectorAll(selector)];
const query = () => new URLSearchParams([...new FormData(filters)].filter(([name, value]) => value || name === "withdrawn")).toString();

function showSelection() {
  const status = document.getElementById("log-selected");
  if (!status) return;
  const everything = document.querySelector("[name=all]");
  const groups = all("[name=groups]:checked");
  const others = all("[name=items]:checked").filter((box) => !box.closest("tbody").querySelector("[name=groups]:checked"));
  const sizes = (everything.checked ? [everything] : groups).map((box) => Number(box.dataset.count));
  const count = sizes.reduce((sum, size) => sum + size, everything.checked ? 0 : others.length);
  status.textContent = count ? status.dataset.text.replace("{count}", count.toLocaleString("en")) : "";
}

document.addEventListener("change", ({ target }) => {
  const rows = target.closest("#log-rows");
  if (!rows) return;
  const everything = rows.querySelector("[name=all]");
  if (target.name === "groups") for (const box of all("[name=items]", target.closest("tbody"))) box.checked = target.checked;
  if (target.name === "all") for (const box of all("table [type=checkbox]", rows)) box.checked = target.checked;
  // A group, or Select all, would still send the row that was just deselected.
  if (!target.checked) {
    everything.checked = false;
    for (const box of all("[name=groups]", target.closest("tbody") ?? rows)) box.checked = false;
  }
  showSelection();
});
addEventListener("pageshow", showSelection);

if (filters) {
  let shown = query();
  let selected = [];
  filters.addEventListener("htmx:confirm", (event) => {
    // Leaving the search box fires a change too. A second answer would replace the rows under the pointer.
    if (query() === shown) event.preventDefault();
  });
  filters.addEventListener("htmx:configRequest", ({ detail }) => {
    shown = query();
    for (const [name, value] of [...detail.formData]) if (!value && name !== "withdrawn") detail.formData.delete(name);
  });
  // Without an answer the rows would not match the filters, so the browser loads the page and shows what is wrong.
  for (const fault of ["htmx:responseError", "htmx:sendError"]) filters.addEventListener(fault, () => location.assign(`?${query()}`));
  document.addEventListener("htmx:beforeSwap", (event) => {
    if (!event.detail.serverResponse.includes('id="log-rows"')) {
      event.preventDefault();
      location.assign(`?${query()}`);
    }
    selected = all("[name=items]:checked").map((box) => box.value);
  });
  document.addEventListener("htmx:afterSwap", () => {
    for (const box of all("[name=items]")) box.checked = selected.includes(box.value);
    for (const back of all("[name=back]")) back.value = `${location.pathname}?${shown}`;
    showSelection();
  });
}

document.addEventListener("click", (event) => {
  for (const menu of all("main details.menu[open]")) if (!event.composedPath().includes(menu)) menu.open = false;
});
document.addEventListener("keydown", ({ key, target }) => {
  const menu = key === "Escape" && target.closest("details.menu[open]");
  if (menu) {
    menu.open = false;
    menu.querySelector("summary").focus();
  }
});

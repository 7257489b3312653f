// The supplier's drop area. It gathers files from several choices or drops into the form's field, and lists them.
const area = document.getElementById("drop-area");
const input = area.querySelector("input");
const list = document.getElementById("chosen");
let files = [...input.files];

const element = (tag, properties) => Object.assign(document.createElement(tag), properties);

function row(file) {
  const remove = element("button", { type: "button", className: "as-link", textContent: list.dataset.remove });
  remove.setAttribute("aria-label", `${list.dataset.remove} ${file.name}`);
  remove.addEventListener("click", () => {
    keep(files.filter((each) => each !== file));
    input.focus();
  });
  const item = element("li");
  item.append(element("span", { textContent: file.name }), remove);
  return item;
}

function keep(kept) {
  const transfer = new DataTransfer();
  for (const file of (files = kept)) transfer.items.add(file);
  input.files = transfer.files;
  list.replaceChildren(...files.map(row));
}

// A phone's camera gives every photo the same name, so the name alone does not make two files the same.
const isSame = (a, b) => a.name === b.name && a.size === b.size;
const add = (added) => keep([...files.filter((file) => !added.some((each) => isSame(each, file))), ...added]);
const hasFiles = (event) => event.dataTransfer.types.includes("Files") && !input.matches(":disabled");

input.addEventListener("change", () => add([...input.files]));
// A file that just missed the area would otherwise replace the page, and lose what was typed.
document.addEventListener("dragover", (event) => {
  if (!hasFiles(event)) return;
  event.preventDefault();
  area.classList.add("over");
});
document.addEventListener("dragleave", () => area.classList.remove("over"));
document.addEventListener("drop", (event) => {
  if (!hasFiles(event)) return;
  event.preventDefault();
  area.classList.remove("over");
  const dropped = [...event.dataTransfer.items].filter(({ kind }) => kind === "file");
  const plain = dropped.filter((item) => !item.webkitGetAsEntry()?.isDirectory);
  add(plain.map((item) => item.getAsFile()));
  if (plain.length < dropped.length) list.append(element("li", { className: "error-text", textContent: list.dataset.folder }));
});
area.classList.add("listing");
keep(files);

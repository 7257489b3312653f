// Each entry holds a name, a kind, a URL and more words to search.
(function () {
  const MOST = 200;
  const box = document.querySelector("[name=q]");
  const found = document.getElementById("found");
  const plain = (text) => text.normalize("NFKD").replace(/\p{M}/gu, "").toLowerCase();
  const texts = ENTRIES.map((entry) => [plain(entry[0]), plain(entry[0] + " " + entry[3])]);

  function add(parent, tag, text) {
    const element = parent.appendChild(document.createElement(tag));
    element.textContent = text || "";
    return element;
  }

  function search() {
    const words = plain(box.value).split(/\s+/).filter(Boolean);
    found.textContent = "";
    if (!words.length) return;
    const holds = (text) => words.every((word) => text.includes(word));
    const named = ENTRIES.filter((entry, at) => holds(texts[at][0]));
    const hits = named.concat(ENTRIES.filter((entry, at) => !holds(texts[at][0]) && holds(texts[at][1])));
    add(found, "h2", hits.length + " found" + (hits.length > MOST ? "; the first " + MOST + " are shown" : ""));
    const table = add(found, "table");
    for (const [name, kind, address, more] of hits.slice(0, MOST)) {
      const row = add(table, "tr");
      add(add(row, "td"), "a", name).href = address;
      add(row, "td", kind);
      add(row, "td", more);
    }
  }

  box.value = new URLSearchParams(location.search).get("q") || "";
  box.addEventListener("input", search);
  search();
})();

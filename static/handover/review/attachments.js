// The attachments of the file that is shown, and uploading more without leaving the page.
import { fromTemplate, part, post, Refusal, say, setRows, setText, withId } from "../markup/page.js";

export function connectAttachments(store) {
  const list = document.querySelector("[data-attachments]");
  if (!list) return;
  const { file, urls, mayAdd } = store.settings;
  const [input, message] = ["[data-attach]", "[data-attach-message]"].map((selector) => document.querySelector(selector));
  const reason = (error) => (error instanceof Refusal ? error.message : say("unreachable"));
  const rows = new Map();
  const refresh = () => store.save().then(() => store.refresh());

  function rowOf({ id, name, url, by, isSent, isMerged, mayWithdraw }) {
    if (!rows.has(id)) {
      const row = fromTemplate("attachment").firstElementChild;
      part(row, "name").append(Object.assign(document.createElement("a"), { href: url, textContent: name, target: "_blank" }));
      part(row, "withdraw").addEventListener("click", async () => {
        message.textContent = await post(withId(urls.detach, id)).then(() => "", reason);
        refresh();
      });
      rows.set(id, row);
    }
    const row = rows.get(id);
    setText(part(row, "by"), [by, isMerged && say("merged")].filter(Boolean).join(" · "));
    Object.assign(part(row, "state"), { textContent: say(isSent ? "sent" : "private"), className: isSent ? "tag done" : "tag" });
    part(row, "withdraw").hidden = !(mayAdd && mayWithdraw);
    return row;
  }

  function show() {
    setRows(list, store.attachments.filter((each) => [file, null].includes(each.file)).map(rowOf));
    list.closest("details").hidden = !input && !list.children.length;
  }

  input?.addEventListener("change", async () => {
    const [uploads, results, batch] = [[...input.files], [], {}];
    input.value = "";
    store.setTyping(batch, true);
    for (const upload of uploads) {
      message.textContent = [...results, say("uploading", upload.name)].join("\n");
      const body = new FormData();
      body.set("file", file);
      body.set("upload", upload);
      results.push(await post(urls.attach, body).then((answer) => answer.message, (error) => `${upload.name}: ${reason(error)}`));
    }
    await refresh();
    message.textContent = results.join("\n");
    store.setTyping(batch, false);
  });
  store.addEventListener("change", show);
  show();
}

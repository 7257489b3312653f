// Sends an import's folder through the API, a few files at a time, because one request cannot hold thousands of files.
(() => {
  const MAX_FILES = 100;
  const MAX_BYTES = 32 << 20;
  let isSending = false;

  const element = (id) => document.getElementById(id);
  // The messages are data attributes in the template, so that Django translates them.
  const say = (name, ...values) => element("sending").dataset[name].replace(/{(\d)}/g, (_, at) => values[at].toLocaleString());
  const pause = (seconds) => new Promise((resolve) => setTimeout(resolve, seconds * 1000));

  function* groupsOf(files) {
    let group = [], bytes = 0;
    for (const file of files) {
      if (group.length === MAX_FILES || (group.length && bytes + file.size > MAX_BYTES)) {
        yield group;
        [group, bytes] = [[], 0];
      }
      group.push(file);
      bytes += file.size;
    }
    yield group;
  }

  async function post(url, token, pairs) {
    const body = new FormData();
    for (const [name, value] of pairs) body.append(name, value);
    for (let failures = 0; ; failures += 1) {
      const response = await fetch(url, { method: "POST", body, headers: { "X-CSRFToken": token } }).catch(() => null);
      const answer = await response?.json().catch(() => null);
      if (response?.ok && answer) return answer;
      if (response && !response.ok && ![429, 502, 503, 504].includes(response.status)) {
        throw Object.assign(new Error(answer?.detail || say("error", response.status)), { status: response.status });
      }
      // A moved or changed file looks like a lost connection, and would be retried for ever.
      for (const file of [...body.values()].filter((value) => value instanceof File)) {
        await file.slice(0, 1).arrayBuffer().catch(() => Promise.reject(new Error(say("unreadable", file.name))));
      }
      element("step").textContent = say("again", answer?.detail || say("offline"));
      await pause(Math.min(15, 2 ** failures / 2));
    }
  }

  // Returns the address of the import's page.
  async function send({ workbook, archive, folder, facility, csrfmiddlewaretoken: { value: token } }) {
    const [files, { api, next, maxFiles }] = [[...folder.files], element("sending").dataset];
    if (files.length > maxFiles) throw new Error(say("tooMany", files.length, Number(maxFiles)));
    let sent = 0;
    const show = () => {
      element("progress").value = sent / files.length;
      element("step").textContent = say("sent", sent, files.length);
    };
    show();
    const more = ["more_to_come", "true"];
    const zips = [...archive.files].map((file) => ["documents", file]);
    const { id } = await post(api, token, [["file", workbook.files[0]], ...zips, ["facility", facility.value], more]);
    for (const group of groupsOf(files)) {
      const pairs = group.flatMap((file) => [["files", file], ["paths", file.webkitRelativePath || file.name]]);
      await post(`${api}${id}/files/`, token, [...pairs, more]);
      sent += group.length;
      show();
    }
    // 409 means that the preview has already started, because only the answer to an earlier try was lost.
    await post(`${api}${id}/files/`, token, [["more_to_come", "false"]]).catch((error) => {
      if (error.status !== 409) throw error;
    });
    return `${next}${id}/`;
  }

  document.addEventListener("submit", async (event) => {
    const form = event.target;
    if (!form.elements.folder?.files.length) return;
    event.preventDefault();
    if (isSending) return;
    const button = form.querySelector(".actions button");
    [isSending, button.disabled, element("sending").hidden, element("fault").textContent] = [true, true, false, ""];
    const address = await send(form.elements).catch(({ message }) => {
      [element("fault").textContent, element("step").textContent] = [message, ""];
    });
    [isSending, button.disabled] = [false, false];
    if (address) location.assign(address);
  });
  addEventListener("beforeunload", (event) => {
    if (isSending) event.preventDefault();
  });
})();

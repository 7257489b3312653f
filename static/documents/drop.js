// Uploads dropped files in parts. The portal lists the missing parts, so an interrupted upload can resume.
const form = document.getElementById("drop");
const [zone, panel, bar, step, faults, next, cancel] = [".drop", "#sending", "#progress", "#step", "#faults", "#next", "#cancel"]
  .map((selector) => form.querySelector(selector));
const LITTER = /(^|\/)(__MACOSX\/|\.DS_Store$|Thumbs\.db$|desktop\.ini$|~\$|\._)/i;
const SENDERS = 3;
const signedIn = { "X-CSRFToken": form.elements.csrfmiddlewaretoken.value };
const queue = [];
const sent = new Map();
let batch, stopper, count = 0, finished = 0, total = 0, senders = 0, isDirect = true;

class Refusal extends Error {}

// The messages are data attributes in the template, so that Django translates them.
const say = (name, ...values) => panel.dataset[name].replace(/{(\d)}/g, (_, at) => values[at]);
const pause = (seconds) => new Promise((resolve) => setTimeout(resolve, seconds * 1000));

// Uses XMLHttpRequest, because fetch does not report upload progress. A lost connection has status 0.
function request(method, url, body, headers, onProgress) {
  return new Promise((resolve) => {
    const call = new XMLHttpRequest();
    const abort = () => call.abort();
    call.open(method, url);
    call.responseType = "json";
    for (const [name, value] of Object.entries(headers)) call.setRequestHeader(name, value);
    if (onProgress) {
      call.upload.onprogress = ({ loaded }) => onProgress(loaded);
      stopper.signal.addEventListener("abort", abort);
    }
    call.onloadend = () => {
      stopper.signal.removeEventListener("abort", abort);
      resolve(call);
    };
    call.send(body);
  });
}

async function patiently(attempt) {
  for (let failures = 0; ; failures += 1) {
    const call = await attempt();
    if (call.status >= 200 && call.status < 300) return call.response;
    if (stopper.signal.aborted) throw new Refusal(say("cancelled"));
    if (![0, 429, 502, 503, 504].includes(call.status)) throw new Refusal(call.response?.detail || say("error", call.status));
    step.textContent = say("again", call.response?.detail || say("offline"));
    await pause(Math.min(15, 2 ** failures / 2));
  }
}

const api = (url, values = {}) =>
  patiently(() => request("POST", url, JSON.stringify(values), { ...signedIn, "Content-Type": "application/json" }));

function show(file, bytes) {
  sent.set(file, bytes);
  bar.value = [...sent.values()].reduce((sum, each) => sum + each, 0) / (total || 1);
  step.textContent = say("sent", finished, count);
}

async function sendPart(file, part, before) {
  const body = file.slice(part.offset, part.offset + part.size);
  const onProgress = (bytes) => show(file, before + bytes);
  // Read one byte first. A moved or changed file would otherwise look like a lost connection, and be retried for ever.
  await body.slice(0, 1).arrayBuffer().catch(() => Promise.reject(new Refusal(say("unreadable"))));
  if (isDirect && part.direct_url) {
    const { status } = await request("PUT", part.direct_url, body, {}, onProgress);
    if (status === 200) return { status };
  }
  const call = await request("PUT", part.url, body, { ...signedIn, "Content-Type": "application/octet-stream" }, onProgress);
  // The portal accepted a part that the bucket did not (it may have no CORS rule), so stop uploading directly.
  if (part.direct_url && call.status === 204) isDirect = false;
  return call;
}

async function send({ file, path }) {
  const values = { path, size: file.size, mark: String(file.lastModified), unpack: form.elements.unpack.checked };
  let upload = await api(`${form.dataset.api}${(await batch).id}/uploads/`, values);
  try {
    while (upload.missing.length) {
      let before = upload.received;
      for (const part of upload.missing) {
        if (stopper.signal.aborted) throw new Refusal(say("cancelled"));
        await patiently(() => sendPart(file, part, before));
        before += part.size;
      }
      upload = await patiently(() => request("GET", upload.url, null, {}));
    }
    await api(`${upload.url}complete/`);
  } catch (error) {
    if (stopper.signal.aborted) await request("POST", `${upload.url}cancel/`, null, signedIn);
    throw error;
  }
}

async function work() {
  senders += 1;
  for (let job; (job = queue.shift()); ) {
    await send(job).catch(({ message }) => {
      const line = message.includes(job.file.name) ? message : `${job.path}: ${message}`;
      faults.append(Object.assign(document.createElement("li"), { textContent: line }));
    });
    finished += 1;
    show(job.file, job.file.size);
  }
  if ((senders -= 1)) return;
  // If the batch itself was refused, each file's line says why, and the next drop asks again.
  const id = await batch.then((made) => made.id, () => (batch = null));
  next.href = `${form.dataset.next}${id}/`;
  if (!faults.children.length) return location.assign(next.href);
  step.textContent = say("unsent", faults.children.length + count - finished, count);
  [next.hidden, cancel.hidden] = [!id, true];
}

function add(jobs) {
  jobs = jobs.filter(({ path }) => !LITTER.test(path));
  if (!jobs.length) return;
  if (!senders) stopper = new AbortController();
  batch ??= api(form.dataset.api);
  for (const job of jobs) {
    queue.push(job);
    total += job.file.size;
  }
  count += jobs.length;
  [panel.hidden, next.hidden, cancel.hidden] = [false, true, false];
  show(null, 0);
  while (senders < SENDERS && queue.length) work();
}

async function filesIn(entry) {
  if (entry.isFile) return [{ file: await new Promise((...ends) => entry.file(...ends)), path: entry.fullPath.slice(1) }];
  const reader = entry.createReader();
  const found = [];
  // readEntries returns at most a hundred entries per call.
  for (let entries; (entries = await new Promise((...ends) => reader.readEntries(...ends))).length; ) {
    found.push(...(await Promise.all(entries.map(filesIn))));
  }
  return found.flat();
}

form.addEventListener("change", ({ target }) => {
  if (!target.files) return;
  add([...target.files].map((file) => ({ file, path: file.webkitRelativePath || file.name })));
  target.value = "";
});
cancel.addEventListener("click", () => {
  queue.length = 0;
  stopper.abort();
});
document.addEventListener("dragover", (event) => {
  event.preventDefault();
  zone.classList.add("over");
});
document.addEventListener("dragleave", () => zone.classList.remove("over"));
document.addEventListener("drop", async (event) => {
  event.preventDefault();
  zone.classList.remove("over");
  const found = [...event.dataTransfer.items].filter(({ kind }) => kind === "file").map((item) => {
    const [entry, file] = [item.webkitGetAsEntry(), item.getAsFile()];
    return entry ? filesIn(entry) : [{ file, path: file.name }];
  });
  add((await Promise.all(found)).flat());
});
addEventListener("beforeunload", (event) => {
  if (senders) event.preventDefault();
});

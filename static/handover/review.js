// The review, compare and draft markup pages: connects the markup on the document with the panel beside it.
import { viewerFor } from "../documents/viewer.js";
import { Editor } from "./markup/editor.js";
import { Layer } from "./markup/layer.js";
import { Store } from "./markup/store.js";
import { connectToolbar } from "./markup/toolbar.js";
import { Tools } from "./markup/tools.js";
import { connectAttachments } from "./review/attachments.js";
import { connectCommentForm, connectCommentList } from "./review/comments.js";
import { connectEarlier } from "./review/earlier.js";
import { connectForms } from "./review/forms.js";
import { connectPanel } from "./review/panel.js";
import { connectSaveState } from "./review/saving.js";

const workspace = document.querySelector("[data-review]");
const store = new Store(JSON.parse(workspace.dataset.review));
const elements = [...workspace.querySelectorAll("[data-viewer]")];

// A viewer may wait for a password, or never open, so the panel does not wait for it.
async function open(element, file, mayAdd) {
  const viewer = await viewerFor(element);
  if (viewer.isFallback) return { viewer, goTo: ({ page }) => viewer.goTo(page) };
  const layer = new Layer(viewer, store, file);
  const editor = new Editor(layer);
  if (mayAdd) connectToolbar(layer, new Tools(layer, editor), editor);
  return layer;
}

connectPanel(workspace, store);
const current = open(elements.at(-1), store.settings.file, store.settings.mayAdd);
const earlier = elements.length > 1 ? open(elements[0], store.settings.replaces, false) : null;
connectSaveState(store);
connectCommentList(store, current);
connectCommentForm(store, current);
connectEarlier(store, current, earlier);
connectAttachments(store);
connectForms(store);

current.then(({ viewer }) => {
  const page = location.hash.match(/^#page-(\d+)$/)?.[1];
  if (page) viewer.goTo(Number(page));
  // So that the shortcuts work at once.
  if (document.activeElement === document.body) viewer.container.focus({ preventScroll: true, focusVisible: false });
});

// What the viewer's modules share.
export const part = (element, name) => element.querySelector(`[data-viewer-part="${name}"]`);
export const button = (element, action) => element.querySelector(`[data-viewer-action="${action}"]`);
export const clamp = (value, least, most) => Math.min(Math.max(value, least), most);

// The messages are data attributes in the template, so that Django translates them.
export const say = (element, name, ...values) => element.dataset[`say${name}`].replace(/{(\d)}/g, (_, at) => values[at]);

// Enter must not submit a form that the viewer stands in.
export function onEnter(input, act) {
  input.addEventListener("keydown", (event) => {
    if (event.key !== "Enter" || event.isComposing) return;
    event.preventDefault();
    act(event);
  });
}

export async function drawPage(page, viewport, width = viewport.width, height = viewport.height) {
  const canvas = Object.assign(document.createElement("canvas"), { width: Math.ceil(width), height: Math.ceil(height) });
  await page.render({ canvas, viewport }).promise;
  return canvas;
}

// Zooming by wheel and pinch, and panning with a mouse. One finger scrolls as it does anywhere.
import { clamp } from "./parts.js";

// A drag that starts on any of these selects text or belongs to that element.
const NOT_FOR_PANNING = ".textLayer span, a, button, input, textarea, select, [contenteditable], .annotationLayer section";

export function connectGestures(viewer) {
  connectWheel(viewer);
  connectPinch(viewer);
  connectDrag(viewer);
}

function connectWheel(viewer) {
  // pdf.js rounds a scale to a whole percent, which would swallow a touchpad's small steps.
  let wanted = 0;
  const zoom = (event) => {
    if (!event.ctrlKey && !event.metaKey) return;
    event.preventDefault();
    const pixels = event.deltaMode === WheelEvent.DOM_DELTA_PIXEL ? event.deltaY : event.deltaY * 30;
    wanted = (Math.abs(wanted - viewer.scale) < 0.01 ? wanted : viewer.scale) * Math.exp(-clamp(pixels, -22, 22) / 100);
    viewer.zoomTo(wanted, { at: { x: event.clientX, y: event.clientY }, isGesture: true });
  };
  viewer.container.addEventListener("wheel", zoom, { passive: false });
}

function connectPinch(viewer) {
  const measure = ([a, b]) => ({
    x: (a.clientX + b.clientX) / 2,
    y: (a.clientY + b.clientY) / 2,
    span: Math.max(1, Math.hypot(a.clientX - b.clientX, a.clientY - b.clientY)),
  });
  let pinch;
  const begin = ({ touches }) => {
    pinch?.stopper.abort();
    pinch = null;
    if (touches.length !== 2) return;
    const last = measure(touches);
    pinch = { last, scalePerPixel: viewer.scale / last.span, stopper: new AbortController() };
    // On the touched elements themselves, since a redraw can take them out of the container.
    for (const { target } of touches) {
      const options = { passive: false, signal: pinch.stopper.signal };
      target.addEventListener("touchmove", move, options);
      for (const name of ["touchend", "touchcancel"]) target.addEventListener(name, () => begin({ touches: [] }), options);
    }
  };
  const move = (event) => {
    if (event.cancelable) event.preventDefault();
    if (event.touches.length !== 2) return;
    const now = measure(event.touches);
    viewer.zoomTo(now.span * pinch.scalePerPixel, { at: pinch.last, isGesture: true });
    viewer.container.scrollBy(pinch.last.x - now.x, pinch.last.y - now.y);
    pinch.last = now;
  };
  viewer.container.addEventListener("touchstart", begin, { passive: false });
}

function connectDrag(viewer) {
  const { container } = viewer;
  // `mousedown` does not follow a `pointerdown` that a layer on the page has claimed with `preventDefault`.
  container.addEventListener("mousedown", (start) => {
    const isOnScrollbar = start.target === container;
    const isOnPaper = start.button === 0 && viewer.panning && !start.target.closest(NOT_FOR_PANNING);
    if (start.defaultPrevented || isOnScrollbar || !(isOnPaper || start.button === 1)) return;
    start.preventDefault();
    container.focus({ preventScroll: true, focusVisible: false });
    getSelection().removeAllRanges();
    const { scrollLeft, scrollTop } = container;
    const stopper = new AbortController();
    const move = ({ clientX, clientY }) => {
      container.classList.add("is-panning");
      container.scrollTo(scrollLeft + start.clientX - clientX, scrollTop + start.clientY - clientY);
    };
    const stop = () => {
      container.classList.remove("is-panning");
      stopper.abort();
    };
    addEventListener("mousemove", move, { signal: stopper.signal });
    for (const name of ["mouseup", "blur"]) addEventListener(name, stop, { signal: stopper.signal });
  });
}

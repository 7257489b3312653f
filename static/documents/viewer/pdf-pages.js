// A PDF's pages, drawn by pdf.js. image-pages.js offers the same operations.
import { drawPage, onEnter, part, say } from "./parts.js";

// A larger file is read in ranges, as its pages are needed.
const MOST_BYTES_AT_ONCE = 8 << 20;
// Past this, pdf.js draws the page coarsely and the part in view sharply. A tablet has little memory for canvases.
const MOST_CANVAS_PIXELS = matchMedia("(pointer: coarse)").matches ? 5 << 20 : 16 << 20;
const GESTURE_PAUSE_MS = 250;

export async function loadLibrary(folder) {
  const url = new URL(folder, location.href).href;
  // The components find the core in a global, so it has to be loaded first.
  const core = await import(`${url}legacy/build/pdf.min.mjs`);
  core.GlobalWorkerOptions.workerSrc = `${url}legacy/build/pdf.worker.min.mjs`;
  return { url, core, components: await import(`${url}legacy/web/pdf_viewer.mjs`) };
}

export async function openPdf(element, library, emit) {
  const isLarge = Number(element.dataset.size) > MOST_BYTES_AT_ONCE;
  const task = library.core.getDocument({
    url: element.dataset.sourceUrl,
    cMapUrl: `${library.url}cmaps/`,
    iccUrl: `${library.url}iccs/`,
    standardFontDataUrl: `${library.url}standard_fonts/`,
    wasmUrl: `${library.url}wasm/`,
    enableXfa: false,
    disableRange: !isLarge,
    disableStream: isLarge,
    disableAutoFetch: isLarge,
    rangeChunkSize: 256 << 10,
  });
  task.onPassword = passwordPrompt(element, library.core.PasswordResponses.INCORRECT_PASSWORD);
  const pdf = await task.promise.finally(() => (part(element, "password").hidden = true));
  const pages = new PdfPages(element, library, pdf, emit);
  await pages.ready;
  return pages;
}

function passwordPrompt(element, wrongPassword) {
  const prompt = part(element, "password");
  const input = prompt.querySelector("input");
  let answer;
  const submit = () => {
    answer?.(input.value);
    [answer, input.value] = [null, ""];
  };
  onEnter(input, submit);
  prompt.querySelector("button").addEventListener("click", submit);
  return (tryPassword, reason) => {
    answer = tryPassword;
    prompt.hidden = false;
    part(element, "message").textContent = "";
    prompt.querySelector("[role=alert]").textContent = reason === wrongPassword ? say(element, "WrongPassword") : "";
    input.focus();
  };
}

class PdfPages {
  #viewer;

  constructor(element, { url, core, components }, pdf, emit) {
    const eventBus = new components.EventBus();
    const linkService = new components.PDFLinkService({
      eventBus,
      externalLinkTarget: components.LinkTarget.BLANK,
      ignoreDestinationZoom: true,
    });
    const findController = new components.PDFFindController({ eventBus, linkService });
    // With no scripting manager, a PDF's scripts never run. ENABLE draws form fields but does not let them be filled.
    const viewer = new components.PDFViewer({
      container: part(element, "scroller"),
      eventBus,
      linkService,
      findController,
      annotationMode: core.AnnotationMode.ENABLE,
      annotationEditorMode: core.AnnotationEditorType.DISABLE,
      imageResourcesPath: `${url}legacy/web/images/`,
      removePageBorders: true,
      enableAutoLinking: false,
      enableDetailCanvas: true,
      maxCanvasPixels: MOST_CANVAS_PIXELS,
      maxCanvasDim: 16384,
    });
    Object.assign(this, { pdf, eventBus, findController, count: pdf.numPages, findStates: components.FindState });
    this.#viewer = viewer;

    const drawn = (page) => emit("pagedrawn", { page, ...this.view(page) });
    eventBus.on("pagechanging", ({ pageNumber }) => emit("pagechange", { page: pageNumber }));
    eventBus.on("pagerendered", ({ pageNumber, isDetailView, error }) => {
      if (error) viewer.getPageView(pageNumber - 1).div.append(failure(element, pageNumber));
      else if (!isDetailView) drawn(pageNumber);
    });
    // A zoom strips a page of what others added to it, and redrawing a large sheet takes a while.
    eventBus.on("scalechanging", () => viewer.getCachedPageViews().forEach((view) => view.canvas && drawn(view.id)));

    const started = new Promise((resolve) => eventBus.on("pagesinit", resolve, { once: true }));
    linkService.setViewer(viewer);
    linkService.setDocument(pdf);
    viewer.setDocument(pdf);
    this.ready = Promise.race([started, viewer.pagesPromise]);
  }

  get scale() { return this.#viewer.currentScale; }
  get rotation() { return this.#viewer.pagesRotation; }

  view(number) {
    const view = this.#viewer.getPageView(number - 1);
    return view && { element: view.div, viewport: view.viewport };
  }

  // The page's size on the screen at 100%.
  size(number) {
    const { viewport, scale } = this.#viewer.getPageView(number - 1);
    return { width: viewport.width / scale, height: viewport.height / scale };
  }

  // Until a page is loaded, pdf.js takes it to be the size of the first.
  isLoaded(number) { return Boolean(this.#viewer.getPageView(number - 1).pdfPage); }

  // pdf.js soon loads every page of a small file. Any above this one that then changed size would push it out of view.
  async load(number) {
    const numbers = this.pdf.loadingParams.disableAutoFetch ? [number] : Array.from({ length: number }, (_, index) => index + 1);
    await Promise.all(numbers.filter((each) => !this.isLoaded(each)).map((each) => this.#loadOne(each)));
  }

  async #loadOne(number) {
    const page = await this.pdf.getPage(number).catch(() => null);
    if (page && !this.isLoaded(number)) this.#viewer.getPageView(number - 1).setPdfPage(page);
  }

  setScale(scale, isGesture) {
    // `updateScale` alone can put off drawing, but it goes no lower than 10%.
    if (isGesture && scale >= 0.1) this.#viewer.updateScale({ scaleFactor: scale / this.scale, drawingDelay: GESTURE_PAUSE_MS });
    else this.#viewer.currentScale = scale;
  }

  setRotation(degrees) { this.#viewer.pagesRotation = degrees; }

  // Setting the number also scrolls, so scroll back. pdf.js then keeps the number if the whole page is in view.
  setCurrent(number) {
    const { container } = this.#viewer;
    const { scrollLeft, scrollTop } = container;
    if (this.#viewer.currentPageNumber !== number) this.#viewer.currentPageNumber = number;
    container.scrollTo(scrollLeft, scrollTop);
    this.#viewer.update();
  }

  async thumbnail(number, pixels) {
    const page = await this.pdf.getPage(number);
    const { width, height } = page.getViewport({ scale: 1 });
    const canvas = await drawPage(page, page.getViewport({ scale: pixels / Math.max(width, height) }));
    if (!this.#viewer.getCachedPageViews().has(this.#viewer.getPageView(number - 1))) page.cleanup();
    return canvas;
  }
}

const failure = (element, number) =>
  Object.assign(document.createElement("p"), { className: "viewer-message", textContent: say(element, "PageFailed", number) });

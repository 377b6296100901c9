// A scan's own pages, to look at: moved by dragging, zoomed and turned.

import { button, element, fill } from "./dom.js";

const MARGIN_PX = 16;
const ZOOM_STEP = 1.25;
const ZOOM_LIMITS = [0.1, 12];
// A long strip is not shrunk to a thread to fit; it is scrolled.
const LEAST_HEIGHT_SHARE = 0.5;

export class LightTable {
  #images = [];
  #turns = 0;
  #zoom = 1;

  constructor(node) {
    this.scroller = element("div", {
      class: "scroller",
      onpointerdown: (event) => event.target !== this.scroller && this.scroller.setPointerCapture(event.pointerId),
      onpointermove: ({ pointerId, movementX, movementY }) =>
        this.scroller.hasPointerCapture(pointerId) && this.scroller.scrollBy(-movementX, -movementY),
    });
    const tools = [
      button("−", () => this.zoomBy(-1), { "aria-label": "Zoom out" }),
      button("+", () => this.zoomBy(1), { "aria-label": "Zoom in" }),
      button("Turn", () => this.turn()),
    ];
    fill(node, this.scroller, element("div", { class: "segments" }, tools));
    new ResizeObserver(() => this.#layOut()).observe(node);
  }

  /** Resolves once the pages are there to see. */
  async show(addresses) {
    const images = addresses.map((src, index) => element("img", { src, alt: `Page ${index + 1}`, draggable: "false" }));
    [this.#images, this.#turns, this.#zoom] = [images, 0, 1];
    fill(this.scroller);
    await Promise.all(images.map((image) => image.decode()));
    if (images !== this.#images) return;
    fill(
      this.scroller,
      images.map((image) => element("div", { class: "leaf" }, image)),
    );
    this.#layOut();
    this.scroller.scrollTo(0, 0);
  }

  zoomBy(steps) {
    const { scrollLeft, scrollTop, clientWidth, clientHeight } = this.scroller;
    const before = this.#zoom;
    this.#zoom = Math.max(ZOOM_LIMITS[0], Math.min(ZOOM_LIMITS[1], before * ZOOM_STEP ** steps));
    this.#layOut();
    const centred = (offset, size) => ((offset + size / 2) * this.#zoom) / before - size / 2;
    this.scroller.scrollTo(centred(scrollLeft, clientWidth), centred(scrollTop, clientHeight));
  }

  turn() {
    this.#turns = (this.#turns + 1) % 4;
    this.#layOut();
  }

  /** In screens. */
  move(across, down) {
    const { clientWidth, clientHeight } = this.scroller;
    this.scroller.scrollBy({ left: across * clientWidth, top: down * clientHeight, behavior: "smooth" });
  }

  #layOut() {
    const [room_x, room_y] = [this.scroller.offsetWidth, this.scroller.offsetHeight].map(
      (size) => size - 3 * MARGIN_PX,
    );
    for (const image of this.#images.filter((each) => each.isConnected)) {
      const sides = [image.naturalWidth, image.naturalHeight];
      const [width, height] = this.#turns % 2 ? [...sides].reverse() : sides;
      const scale = this.#zoom * Math.max(room_x / width, (LEAST_HEIGHT_SHARE * room_y) / height);
      Object.assign(image.parentElement.style, { width: `${width * scale}px`, height: `${height * scale}px` });
      Object.assign(image.style, { width: `${sides[0] * scale}px`, rotate: `${90 * this.#turns}deg` });
    }
  }
}

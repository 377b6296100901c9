// What all panes share: a title, a canvas that scrolls with the others, and the pointer.
//
// A pane's `kind` has `height_cm()`, `draw(context, height)`, `locate(time_s, y, height)`, which says what a point
// means on its scale, `describe(point)` for the read-out, and perhaps a `tool`. A tool has `click(point)`,
// `remove(point)`, and `grab(point)`, which gives a drag, {move, end}, or nothing to let the paper scroll.

import { element } from "../dom.js";
import { blank, box } from "../paint.js";
import { addPainter, clamp, duration_s, GUTTER_PX, jumpTo, pxPerSecond, repaint, timeAt, view } from "../viewport.js";

const DRAG_THRESHOLD_PX = 4;

export class Pane {
  #press = null;

  constructor(source, kind) {
    this.kind = kind;
    this.tool = kind.tool;
    this.header = element("header");
    this.canvas = element("canvas", {
      role: "img",
      "aria-label": kind.title,
      class: this.tool && "editable",
      onpointerdown: (event) => this.#down(event),
      onpointermove: (event) => this.#move(event),
      onpointerup: (event) => this.#up(event),
      onpointercancel: () => (this.#press = null),
      onpointerleave: () => this.#track(null),
      oncontextmenu: (event) => this.#rightClick(event),
    });
    this.node = element("article", { class: "pane", "data-source": source }, this.header, this.canvas);
    this.dispose = addPainter(() => this.#paint());
  }

  /** The pointer's place in pixels, in time, and on this pane's scale. */
  pointAt({ x, y }) {
    const height = this.canvas.clientHeight;
    const time_s = clamp(timeAt(Math.max(x, GUTTER_PX)), 0, duration_s());
    return { x, y, height, time_s, ...this.kind.locate(time_s, clamp(y, 0, height), height) };
  }

  #paint() {
    const height = this.canvas.clientHeight;
    const context = blank(this.canvas);
    this.kind.draw(context, height);
    if (view.pointer?.x > GUTTER_PX) box(context, "ink", Math.round(view.pointer.x), 0, 1, height, 0.35);
  }

  #track(event) {
    const { left, top } = this.canvas.getBoundingClientRect();
    view.pointer = event && { pane: this, x: event.clientX - left, y: event.clientY - top };
    repaint();
    return event && this.pointAt(view.pointer);
  }

  #down(event) {
    // On a Mac, a click with Control is a right click.
    if (event.button !== 0 || event.ctrlKey) return;
    this.canvas.setPointerCapture(event.pointerId);
    this.#press = { point: this.#track(event), start_s: view.start_s, drag: null };
  }

  #move(event) {
    const point = this.#track(event);
    const press = this.#press;
    if (!press) return;
    if (!press.drag && Math.hypot(point.x - press.point.x, point.y - press.point.y) > DRAG_THRESHOLD_PX) {
      const scroll = { move: ({ x }) => jumpTo(press.start_s - (x - press.point.x) / pxPerSecond()) };
      press.drag = this.tool?.grab(press.point) ?? scroll;
    }
    press.drag?.move?.(point);
  }

  #up(event) {
    const press = this.#press;
    this.#press = null;
    if (press?.drag) press.drag.end?.(this.#track(event));
    else if (press && press.point.x >= GUTTER_PX) this.tool?.click(press.point);
  }

  #rightClick(event) {
    if (!this.tool) return;
    event.preventDefault();
    this.tool.remove(this.#track(event));
  }
}

/** The point under the pointer, if it is over a pane with this tool. */
export function pointerWith(tool) {
  const pane = view.pointer?.pane;
  return pane && pane.tool === tool ? pane.pointAt(view.pointer) : null;
}

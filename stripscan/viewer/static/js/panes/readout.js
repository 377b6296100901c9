// The values under the pointer.

import { byId, element, facts, fill } from "../dom.js";
import { clock } from "../format.js";
import { watch } from "../state.js";
import { addPainter, duration_s, GUTTER_PX, view, xOf } from "../viewport.js";

const OFFSET_PX = 18;

const node = byId("readout");

function paint() {
  const { pointer } = view;
  node.hidden = !pointer || pointer.x < GUTTER_PX || pointer.x > xOf(duration_s());
  if (node.hidden) return;
  const point = pointer.pane.pointAt(pointer);
  fill(node, element("time", {}, clock(point.time_s, true)), facts(pointer.pane.kind.describe(point)));

  // It keeps to the edge of the pane that is further from the pointer, so as not to hide what is pointed at.
  const pane = pointer.pane.canvas.getBoundingClientRect();
  const fitsRight = pointer.x + OFFSET_PX + node.offsetWidth < pane.width;
  const left = pane.left + pointer.x + (fitsRight ? OFFSET_PX : -OFFSET_PX - node.offsetWidth);
  const top = pointer.y < pane.height * 0.6 ? pane.bottom - node.offsetHeight - 6 : pane.top + 22;
  node.style.translate = `${Math.round(left)}px ${Math.round(Math.min(top, innerHeight - node.offsetHeight))}px`;
}

watch(["record"], () => (node.hidden = true));
addPainter(paint);

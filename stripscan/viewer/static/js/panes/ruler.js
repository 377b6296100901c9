// The time axis above the panes, with the category of each stretch under it.

import { byId } from "../dom.js";
import { clock, tone } from "../format.js";
import { blank, box, onScreen, text } from "../paint.js";
import { leadingAnalysis, state } from "../state.js";
import { addPainter, GUTTER_PX, pxPerSecond, view, xOf } from "../viewport.js";
import { categoryName } from "../words.js";
import { clearGutter, ticks } from "./paper.js";

const STEPS_S = [60, 300, 600, 1800, 3600, 7200];
const MIN_SPACING_PX = 70;
const CATEGORY_PX = 16;

/** The timeline of categories, with neighbours of one category joined. */
export function categorySpans() {
  const spans = [];
  for (const part of leadingAnalysis()?.classification?.[state.guideline].timeline ?? []) {
    if (spans.at(-1)?.category === part.category) spans.at(-1).end_s = part.end_s;
    else spans.push({ ...part });
  }
  return spans;
}

function paint() {
  const canvas = byId("ruler");
  const context = blank(canvas);
  const height = canvas.clientHeight;
  for (const { start_s, end_s, category, severity } of categorySpans()) {
    if (!onScreen([start_s, end_s])) continue;
    const [left, right] = [Math.max(GUTTER_PX, xOf(start_s)), Math.min(view.width_px, xOf(end_s))];
    box(context, `${tone(severity)}-tint`, left, 0, right - left, CATEGORY_PX);
    if (right - left > 90) text(context, categoryName(category), left + 6, CATEGORY_PX / 2 + 1, tone(severity));
  }
  const step_s = STEPS_S.find((step) => step * pxPerSecond() >= MIN_SPACING_PX) ?? STEPS_S.at(-1);
  for (const time_s of ticks(step_s)) {
    box(context, "grid-heavy", Math.round(xOf(time_s)), height - 14, 1, 14);
    text(context, clock(time_s), xOf(time_s) + 5, height - 7, "ink");
  }
  clearGutter(context, height);
}

addPainter(paint);

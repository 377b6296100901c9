// The CTG grid, in the proportions of paper.

import { box, stroke, text } from "../paint.js";
import { state } from "../state.js";
import { duration_s, GUTTER_PX, pxPerSecond, timeAt, view, xOf } from "../viewport.js";

const NORMAL_BPM = [110, 160];
const MIN_LABEL_SPACING_PX = 15;
const LABEL_INSET_PX = 6;
const MIN_LINE_SPACING_PX = 3;
// [fine, heavy]
const LINE_STEPS_S = [
  [10, 60],
  [30, 300],
  [300, 1800],
  [1800, 7200],
];

export const TOCO_SCALE = { low: 0, high: 100, height_cm: 4, line: 10, heavy: 20 };

/** 50–210 bpm paper has 20 bpm to the centimetre, and 30–240 paper has 30. */
export function fhrScale() {
  const [low, high] = state.bpmRange;
  const heavy = high - low > 160 ? 30 : 20;
  return { low, high, height_cm: (high - low) / heavy, line: 10, heavy, normal: NORMAL_BPM };
}

/** The times on screen that are multiples of a step, on the monitor's clock if that is known. */
export function ticks(step_s) {
  const offset_s = state.record.clock_s ?? 0;
  const first = Math.ceil((view.start_s + offset_s) / step_s);
  const last = Math.floor((Math.min(timeAt(view.width_px), duration_s()) + offset_s) / step_s);
  return Array.from({ length: last - first + 1 }, (_, index) => (first + index) * step_s - offset_s);
}

function levels({ low, high }, step) {
  const first = Math.ceil(low / step);
  return Array.from({ length: Math.floor(high / step) - first + 1 }, (_, index) => (first + index) * step);
}

const crisp = (position) => (Math.round(position * devicePixelRatio) + 0.5) / devicePixelRatio;

export function drawGrid(context, scale, yOf, height) {
  const right = Math.min(view.width_px, xOf(duration_s()));
  box(context, "paper", GUTTER_PX, 0, right - GUTTER_PX, height);
  if (scale.normal) {
    const [low, high] = scale.normal.map(yOf);
    box(context, "normal-range", GUTTER_PX, high, right - GUTTER_PX, low - high);
  }
  const [fine_s, heavy_s] =
    LINE_STEPS_S.slice(state.speed_cm_min < 2 ? 1 : 0).find(([fine]) => fine * pxPerSecond() >= MIN_LINE_SPACING_PX) ??
    LINE_STEPS_S.at(-1);
  for (const [name, step_s, step] of [
    ["grid", fine_s, scale.line],
    ["grid-heavy", heavy_s, scale.heavy],
  ]) {
    context.beginPath();
    for (const x of ticks(step_s).map(xOf).map(crisp)) {
      context.moveTo(x, 0);
      context.lineTo(x, height);
    }
    for (const y of levels(scale, step).map(yOf).map(crisp)) {
      context.moveTo(GUTTER_PX, y);
      context.lineTo(right, y);
    }
    stroke(context, name, 1);
  }
}

export function clearGutter(context, height) {
  box(context, "surface", 0, 0, GUTTER_PX, height);
}

export function drawNumbers(context, scale, yOf, height) {
  const crowded = yOf(scale.low) - yOf(scale.low + scale.heavy) < MIN_LABEL_SPACING_PX;
  for (const value of levels(scale, crowded ? 2 * scale.heavy : scale.heavy)) {
    const y = Math.max(LABEL_INSET_PX, Math.min(height - LABEL_INSET_PX, yOf(value)));
    text(context, value, GUTTER_PX - 7, y, "muted", "right");
  }
}

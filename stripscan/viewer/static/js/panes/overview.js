// The whole recording in one strip. A click or a drag on it moves the panes.

import { byId } from "../dom.js";
import { clock, tone } from "../format.js";
import { MARKS } from "../marks.js";
import { blank, box, stroke, text } from "../paint.js";
import { leadingAnalysis, state, watch } from "../state.js";
import { addPainter, clamp, duration_s, glideTo, view, visible_s } from "../viewport.js";
import { categorySpans } from "./ruler.js";

const BAR_PX = 5;
const LABELS_PX = 16;
const TOCO_PX = 16;
const LABEL_STEPS_S = [60, 300, 600, 1800, 3600, 7200, 21_600, 43_200];
const MIN_LABEL_SPACING_PX = 80;

const canvas = byId("overview");
// Hours of signal are drawn once, here, and only copied while scrolling.
const backdrop = document.createElement("canvas");
let stale = true;

/** For each column of pixels, a bar from the lowest to the highest of its samples. */
function envelope(context, samples, width, yOf, name) {
  for (let x = 0; x < width; x++) {
    let [low, high] = [Infinity, -Infinity];
    const last = Math.ceil(((x + 1) * samples.length) / width);
    for (let index = Math.floor((x * samples.length) / width); index <= last; index++) {
      if (samples[index] < low) low = samples[index];
      if (samples[index] > high) high = samples[index];
    }
    if (low <= high) box(context, name, x, yOf(high), 1, Math.max(1, yOf(low) - yOf(high)));
  }
}

/** [span, colour] for what matters in this mode. */
function highlights() {
  if (state.mode === "annotate")
    return MARKS.flatMap(({ field, colour }) => state.annotation.value[field].map((span) => [span, colour]));
  if (state.mode === "scan") {
    const { warnings, doubtful_spans_s } = state.record.scan;
    return [...doubtful_spans_s, ...warnings.flatMap((warning) => (warning.needs_review ? warning.spans_s : []))].map(
      (span) => [span, "doubt"],
    );
  }
  return categorySpans().map(({ start_s, end_s, severity }) => [[start_s, end_s], `${tone(severity)}-mark`]);
}

function drawBackdrop(width, height) {
  const context = blank(backdrop, width, height);
  const xOf = (time_s) => (time_s * width) / duration_s();
  const [low, high] = state.bpmRange;
  const floor = height - LABELS_PX;
  const yOfBpm = (bpm) => BAR_PX + ((floor - TOCO_PX - BAR_PX) * (high - clamp(bpm, low, high))) / (high - low);
  box(context, "paper", 0, 0, width, floor);
  box(context, "normal-range", 0, yOfBpm(160), width, yOfBpm(110) - yOfBpm(160));
  const step_s = LABEL_STEPS_S.find((step) => xOf(step) >= MIN_LABEL_SPACING_PX) ?? LABEL_STEPS_S.at(-1);
  for (let time_s = (step_s - (state.record.clock_s % step_s)) % step_s; xOf(time_s) < width - 30; time_s += step_s) {
    box(context, "grid", Math.round(xOf(time_s)), 0, 1, height);
    text(context, clock(time_s), xOf(time_s) + 4, height - LABELS_PX / 2 + 1);
  }
  for (const [[start_s, end_s], name] of highlights())
    box(context, name, xOf(start_s), 0, Math.max(1.5, xOf(end_s - start_s)), BAR_PX);
  const { bridged, raw, toco } = state.record.signals;
  envelope(context, leadingAnalysis() ? bridged : raw, width, yOfBpm, "overview");
  if (toco)
    envelope(context, toco, width, (value) => floor - 1 - (TOCO_PX * clamp(value, 0, 100)) / 100, "contraction");
}

function paint() {
  const { clientWidth: width, clientHeight: height } = canvas;
  if (!width) return;
  const context = blank(canvas);
  if (stale || backdrop.width !== canvas.width) drawBackdrop(width, height);
  stale = false;
  context.drawImage(backdrop, 0, 0, width, height);
  const left = (view.start_s * width) / duration_s();
  const span = Math.min(width - left, (visible_s() * width) / duration_s());
  box(context, "accent", left, 0, span, height - LABELS_PX, 0.1);
  context.beginPath();
  context.roundRect(left + 1, 1, span - 2, height - LABELS_PX - 2, 3);
  stroke(context, "accent", 2);
}

function follow(event) {
  if (event.type === "pointerdown") canvas.setPointerCapture(event.pointerId);
  if (canvas.hasPointerCapture(event.pointerId))
    glideTo((event.offsetX / canvas.clientWidth) * duration_s() - visible_s() / 2);
}

canvas.addEventListener("pointerdown", follow);
canvas.addEventListener("pointermove", follow);
watch(["record", "analyses", "annotation", "guideline", "mode", "panes", "bpmRange"], () => (stale = true));
addPainter(paint);

// Drawing on canvases. `yOf` is always a function from a value on the pane's scale to its height in pixels.

import { GUTTER_PX, pxPerSecond, SAMPLE_RATE_HZ, timeAt, view, xOf } from "./viewport.js";

const HATCH_PX = 9;

const styles = getComputedStyle(document.documentElement);
const colours = new Map();

/** The colours are in the style sheet, which the legend and the buttons share. */
export function colour(name) {
  if (!colours.has(name)) colours.set(name, styles.getPropertyValue(`--${name}`).trim());
  return colours.get(name);
}

/** A cleared context whose unit is the CSS pixel, at the screen's full sharpness. */
export function blank(canvas, width = canvas.clientWidth, height = canvas.clientHeight) {
  const [columns, rows] = [width, height].map((size) => Math.round(size * devicePixelRatio));
  if (canvas.width !== columns || canvas.height !== rows) Object.assign(canvas, { width: columns, height: rows });
  const context = canvas.getContext("2d");
  context.setTransform(devicePixelRatio, 0, 0, devicePixelRatio, 0, 0);
  context.clearRect(0, 0, width, height);
  return Object.assign(context, { font: `11px ${styles.fontFamily}`, textBaseline: "middle", lineJoin: "bevel" });
}

export function stroke(context, name, width, dash = []) {
  Object.assign(context, { strokeStyle: colour(name), lineWidth: width });
  context.setLineDash(dash);
  context.stroke();
}

export function box(context, name, x, y, width, height, opacity = 1) {
  Object.assign(context, { fillStyle: colour(name), globalAlpha: opacity });
  context.fillRect(x, y, width, height);
  context.globalAlpha = 1;
}

export function text(context, words, x, y, name = "muted", textAlign = "left") {
  Object.assign(context, { fillStyle: colour(name), textAlign });
  context.fillText(words, x, y);
}

export function dot(context, x, y, radius, name) {
  context.beginPath();
  context.arc(x, y, radius, 0, 2 * Math.PI);
  context.fillStyle = colour(name);
  context.fill();
  stroke(context, "paper", 1.5);
}

export const onScreen = ([start_s, end_s]) => xOf(end_s) >= GUTTER_PX && xOf(start_s) <= view.width_px;

/**
 * The indices of the samples that draw the part of a span that is on screen. Where many share a column of pixels,
 * their lowest and highest look the same and are much quicker. A missing one stands for a column without signal.
 */
function shownSamples(samples, [start_s, end_s]) {
  const first = Math.floor(Math.max(start_s, timeAt(GUTTER_PX), 0) * SAMPLE_RATE_HZ);
  const last = Math.min(Math.ceil(Math.min(end_s, timeAt(view.width_px)) * SAMPLE_RATE_HZ), samples.length - 1);
  const stride = Math.max(1, Math.floor(SAMPLE_RATE_HZ / (pxPerSecond() * devicePixelRatio)));
  const indices = [];
  // Groups start at multiples of the stride, so that the line does not shimmer as it scrolls.
  for (let group = first - (first % stride); group <= last; group += stride) {
    let lowest = Math.max(group, first);
    let highest = lowest;
    for (let index = lowest + 1; index < group + stride && index <= last; index++) {
      if (Number.isNaN(samples[lowest])) lowest = highest = index;
      else if (samples[index] < samples[lowest]) lowest = index;
      else if (samples[index] > samples[highest]) highest = index;
    }
    indices.push(Math.min(lowest, highest));
    if (lowest !== highest) indices.push(Math.max(lowest, highest));
  }
  return indices;
}

/** A signal as a line, with the pen lifted where it is missing. */
export function trace(context, samples, yOf, name, width, span = [0, Infinity]) {
  if (!samples) return;
  let penDown = false;
  context.beginPath();
  for (const index of shownSamples(samples, span)) {
    const [x, y] = [xOf(index / SAMPLE_RATE_HZ), yOf(samples[index])];
    if (!penDown && !Number.isNaN(y)) context.moveTo(x - 0.5, y); // so that a lone sample shows
    penDown = !Number.isNaN(y);
    if (penDown) context.lineTo(x, y);
  }
  stroke(context, name, width);
}

/** The area between a signal and a level, which is a function of the sample's index. */
export function shade(context, samples, levelAt, span, yOf, name, opacity) {
  const indices = shownSamples(samples, span);
  const lineTo = (index, value) => context.lineTo(xOf(index / SAMPLE_RATE_HZ), yOf(value));
  context.beginPath();
  for (const index of indices) lineTo(index, samples[index] || levelAt(index));
  for (const index of indices.reverse()) lineTo(index, levelAt(index));
  Object.assign(context, { fillStyle: colour(name), globalAlpha: opacity });
  context.fill();
  context.globalAlpha = 1;
}

/** Slanted lines over a span, for what is not to be believed. */
export function hatch(context, [start_s, end_s], height, name) {
  const [left, right] = [Math.max(xOf(start_s), 0), Math.min(xOf(end_s), view.width_px)];
  context.save();
  context.beginPath();
  context.rect(left, 0, right - left, height);
  context.clip();
  context.beginPath();
  for (let x = left - ((left - xOf(start_s)) % HATCH_PX); x < right + height; x += HATCH_PX) {
    context.moveTo(x, 0);
    context.lineTo(x - height, height);
  }
  context.globalAlpha = 0.25;
  stroke(context, name, 1);
  context.restore();
}

/** A span as a tint over the pane's height, with a bar and the first of the labels that fits at its top. */
export function band(context, [start_s, end_s], height, name, labels = [], opacity = 0.1) {
  const [left, right] = [xOf(start_s), xOf(end_s)];
  box(context, name, left, 0, right - left, height, opacity);
  box(context, name, left, 0, right - left, 3);
  const [from, to] = [Math.max(left, GUTTER_PX), Math.min(right, view.width_px)];
  const label = labels.find((words) => context.measureText(words).width < to - from + 6);
  if (label) text(context, label, (from + to) / 2, 12, name, "center");
}

// The stretch of time on screen, which all panes share, and the loop that paints them.

import { state, watch } from "./state.js";

export const SAMPLE_RATE_HZ = 4;
export const GUTTER_PX = 40; // the axis numbers
const GLIDE_MS = 60; // time constant of scrolling

export const view = { start_s: 0, width_px: 0, pxPerSecond: 1, pointer: null };

const painters = new Set();
let target_s = 0;
let frame = null;
let paintedAt = 0;

export const clamp = (value, low, high) => Math.max(low, Math.min(high, value));
export const pxPerSecond = () => view.pxPerSecond;
export const visible_s = () => Math.max(0, view.width_px - GUTTER_PX) / pxPerSecond();
export const xOf = (time_s) => GUTTER_PX + (time_s - view.start_s) * pxPerSecond();
export const timeAt = (x) => view.start_s + (x - GUTTER_PX) / pxPerSecond();
export const duration_s = () => state.record?.duration_s ?? 0;
const allowed = (start_s) => clamp(start_s, 0, Math.max(0, duration_s() - visible_s()));

/** Returns the function that removes the painter again. */
export function addPainter(paint) {
  painters.add(paint);
  repaint();
  return () => painters.delete(paint);
}

export function repaint() {
  frame ??= requestAnimationFrame(paintAll);
}

function paintAll(now) {
  frame = null;
  const remaining_s = target_s - view.start_s;
  if (Math.abs(remaining_s * pxPerSecond()) < 0.5) {
    view.start_s = target_s;
  } else {
    view.start_s += remaining_s * (1 - Math.exp(-Math.min(now - paintedAt, GLIDE_MS) / GLIDE_MS));
    repaint();
  }
  paintedAt = now;
  if (state.record?.signals) painters.forEach((paint) => paint());
}

export function glideTo(start_s) {
  target_s = allowed(start_s);
  repaint();
}

export function jumpTo(start_s) {
  glideTo(start_s);
  view.start_s = target_s;
}

export const glideBy = (seconds) => glideTo(target_s + seconds);

/** Bring a span to the middle, or to the left if it is longer than the screen. */
export const reveal = (start_s, end_s, move = glideTo) => move(Math.min(start_s, (start_s + end_s - visible_s()) / 2));

/** Change the size of the paper around the pointer, or else around the left edge. */
export function resize(width_px, pxPerSecond) {
  const offset_px = view.pointer ? view.pointer.x - GUTTER_PX : 0;
  const anchor_s = target_s + offset_px / view.pxPerSecond;
  Object.assign(view, { width_px, pxPerSecond });
  jumpTo(anchor_s - offset_px / pxPerSecond);
}

watch(
  ["record", "analyses", "annotation", "corrections", "draft", "guideline", "mode", "panes", "traceHidden", "waived"],
  repaint,
);

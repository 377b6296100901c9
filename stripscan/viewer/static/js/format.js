// Times, figures and names in words.

import { state } from "./state.js";

const DAY_S = 86_400;
const SHORT_SPAN_S = 600;
const twoDigits = (number) => String(Math.floor(number)).padStart(2, "0");

/** The monitor's clock where that is known, and otherwise minutes from the start, as in the reasons. */
export function clock(time_s, withSeconds = false) {
  const { clock_s } = state.record;
  const seconds = twoDigits((time_s + clock_s) % 60);
  if (clock_s === null) return `${Math.floor(time_s / 60)} min${withSeconds ? ` ${seconds} s` : ""}`;
  const day_s = (clock_s + time_s) % DAY_S;
  return `${twoDigits(day_s / 3600)}:${twoDigits((day_s / 60) % 60)}${withSeconds ? `:${seconds}` : ""}`;
}

export function period(start_s, end_s) {
  if (state.record.clock_s !== null) return [...new Set([clock(start_s), clock(end_s)])].join("–");
  const digits = end_s - start_s < SHORT_SPAN_S ? 1 : 0;
  return `${(start_s / 60).toFixed(digits)}–${(end_s / 60).toFixed(digits)} min`;
}

export function length(seconds) {
  const minutes = Math.round(seconds / 60);
  if (seconds < 180) return `${Math.round(seconds)} s`;
  return minutes < 90 ? `${minutes} min` : `${Math.floor(minutes / 60)} h ${twoDigits(minutes % 60)} min`;
}

export const figure = (value, unit = "", digits = 0) =>
  Number.isFinite(value) ? `${value.toFixed(digits)} ${unit}`.trim() : "–";

/** The colour of a category, by its severity. */
export const tone = (severity) => ["good", "warn", "bad"][severity] ?? "unknown";

/** The methods whose names do not speak for themselves, as [title, explanation]. The rest bear their authors' names. */
export const METHOD_WORDS = {
  learned: ["Default method (learned)", "a small neural network, trained on experts’ readings"],
  "row-histogram": [
    "Commonest level (row-histogram)",
    "one flat baseline, at the rate where the trace spends most time",
  ],
};

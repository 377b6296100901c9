// What the side panels share.

import { button, element, hint } from "../dom.js";
import { period } from "../format.js";
import { state } from "../state.js";
import { reveal } from "../viewport.js";
import { sentence } from "../words.js";

const LISTED_SPANS = 8;

export const timeLink = ([start_s, end_s]) =>
  button(period(start_s, end_s), () => reveal(start_s, end_s), { class: "link" });

export function timeLinks(spans) {
  const more = spans.length > LISTED_SPANS && `and ${spans.length - LISTED_SPANS} more`;
  return element("div", { class: "links" }, spans.slice(0, LISTED_SPANS).map(timeLink), more);
}

/** A warning of the scan or of the reading. Those that the question on show already gives are left out. */
export function warningList(warnings) {
  const asked = state.record.questions.flatMap(({ doubts }) => doubts.map(({ code }) => code));
  const row = ({ message, needs_review, spans_s }) =>
    element("li", { class: needs_review ? "warn" : "unknown" }, sentence(message), timeLinks(spans_s));
  return element("ul", { class: "reasons warnings" }, warnings.filter(({ code }) => !asked.includes(code)).map(row));
}

/** A row of a list of things in time: its colour, what it is, when, and perhaps a way to remove it. */
export const timedRow = (colour, words, span, remove) =>
  element(
    "li",
    {},
    element("i", { class: `swatch ${colour}` }),
    element("span", {}, words),
    span && timeLink(span),
    remove && button("×", remove, { class: "quiet", "aria-label": "Remove" }),
  );

export const timedList = (rows) => element("ul", { class: "timed" }, rows);

export const undoButtons = ({ file, canUndo, canRedo }) =>
  element(
    "div",
    { class: "row" },
    button("↶ Undo", () => file.undo(), { disabled: !canUndo, title: "Ctrl+Z" }),
    button("↷ Redo", () => file.redo(), { disabled: !canRedo, title: "Ctrl+Y" }),
  );

export const savedAs = ({ name }) => hint("Every change is saved at once to ", element("code", {}, name));

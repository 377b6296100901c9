// What the side panels share.

import { button, element, hint } from "../dom.js";
import { period } from "../format.js";
import { reveal } from "../viewport.js";

export const timeLink = ([start_s, end_s]) =>
  button(period(start_s, end_s), () => reveal(start_s, end_s), { class: "link" });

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

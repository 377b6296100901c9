// The keyboard. index.html lists the keys for the user.

import { byId } from "./dom.js";
import { MARKS } from "./marks.js";
import { pointerWith } from "./panes/pane.js";
import { toggleFit, zoomBy } from "./panes/stack.js";
import { answerByKey } from "./panels/question.js";
import { toggleTool } from "./panels/scan.js";
import { accept } from "./review.js";
import { setMode, step } from "./session.js";
import { state, update } from "./state.js";
import { annotator, pressMarkKey } from "./tools/annotate.js";
import { corrector, finishDraft } from "./tools/correct.js";
import { duration_s, glideBy, glideTo, visible_s } from "./viewport.js";

const scrollScreens = (screens) => () => glideBy(screens * visible_s());
const edited = () => ({ annotate: state.annotation, scan: state.corrections })[state.mode]?.file;

function removeAtPointer(tool) {
  const point = pointerWith(tool);
  if (point) tool.remove(point);
}

const REPEATING = {
  arrowleft: scrollScreens(-0.1),
  arrowright: scrollScreens(0.1),
  pageup: scrollScreens(-0.9),
  pagedown: scrollScreens(0.9),
  "+": () => zoomBy(1.25),
  "=": () => zoomBy(1.25),
  "-": () => zoomBy(0.8),
  "ctrl+z": () => edited()?.undo(),
  "ctrl+y": () => edited()?.redo(),
  "ctrl+shift+z": () => edited()?.redo(),
};

const EVERYWHERE = {
  ...REPEATING,
  home: () => glideTo(0),
  end: () => glideTo(duration_s()),
  0: toggleFit,
  j: () => step(1),
  k: () => step(-1),
  t: () => update({ traceHidden: true }),
  "?": () => byId("help").showModal(),
  escape: () => update(state.draft ? { draft: null } : { tool: null }),
};

const forEachMark = (action) =>
  Object.fromEntries(MARKS.map(({ key, field }) => [key.toLowerCase(), () => action(field)]));

const BY_MODE = {
  read: { ...forEachMark(() => setMode("annotate")), "ctrl+enter": accept },
  annotate: {
    ...forEachMark(pressMarkKey),
    b: () => update({ tool: null, draft: null }),
    delete: () => removeAtPointer(annotator),
  },
  scan: {
    e: () => toggleTool("erase"),
    g: () => toggleTool("guide"),
    enter: finishDraft,
    delete: () => removeAtPointer(corrector),
    "ctrl+enter": accept,
  },
};

function nameOf({ key, ctrlKey, metaKey, shiftKey }) {
  const held = ctrlKey || metaKey ? `ctrl+${shiftKey ? "shift+" : ""}` : "";
  return held + (key === "Backspace" ? "delete" : key.toLowerCase());
}

addEventListener("keydown", (event) => {
  if (!state.library || event.altKey || event.target.closest("input:not([type=checkbox]), select")) return;
  if (document.querySelector("dialog[open]")) return;
  const name = nameOf(event);
  // Enter belongs to the button that has the focus, and to a guide that is being clicked.
  const isTaken = name === "enter" && (state.draft || event.target.closest("button, a, summary"));
  const isPlain = !event.repeat && !event.ctrlKey && !event.metaKey;
  if (isPlain && !isTaken && answerByKey(event.key)) return event.preventDefault();
  const action = BY_MODE[state.mode][name] ?? EVERYWHERE[name];
  if (!action || (name === "enter" && !state.draft)) return;
  if (name !== "escape") event.preventDefault();
  if (!event.repeat || name in REPEATING) action();
});
addEventListener("keyup", (event) => nameOf(event) === "t" && update({ traceHidden: false }));
addEventListener("blur", () => update({ traceHidden: false }));

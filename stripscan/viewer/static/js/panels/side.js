// The side panel of the current mode, and what stands in for the panes when an input was refused.

import { button, byId, element, fill, hint } from "../dom.js";
import { message } from "../format.js";
import { openItem, state, watch } from "../state.js";
import { editCorners, pageAddress } from "../tools/corners.js";
import { annotationPanel } from "./annotation.js";
import { readingPanel } from "./reading.js";
import { scanPanel } from "./scan.js";

const PANELS = { read: readingPanel, annotate: annotationPanel, scan: scanPanel };

// A button that is replaced while it is held down loses its click, so drawing waits for its release.
let pressing = false;
let owed = false;

function drawPanel() {
  const { record, mode } = state;
  owed = pressing;
  if (!owed)
    fill(byId("panel"), record && (record.signals || (mode === "scan" && openItem().is_scan)) && PANELS[mode]());
}

function release() {
  pressing = false;
  if (owed) setTimeout(drawPanel);
}

function drawRefusal() {
  const { error, page_count } = state.record ?? {};
  byId("refusal").hidden = !error;
  fill(
    byId("refusal"),
    error && [element("h2", {}, "This could not be read"), element("p", {}, message(error))],
    error &&
      page_count > 0 && [
        hint(
          "If the scale or the speed is all that is missing, set it on the right. Otherwise show where the grid is.",
        ),
        button("Calibrate by hand", editCorners, { class: "primary" }),
        element("img", { src: pageAddress(0), alt: "The scan" }),
      ],
  );
}

byId("panel").addEventListener("pointerdown", ({ target }) => (pressing = Boolean(target.closest("button:enabled"))));
for (const type of ["pointerup", "pointercancel"]) addEventListener(type, release);

/** Saving an edit renews the state without changing it, which must not close a list that is open. */
const content = (edited) => JSON.stringify(edited && [edited.value, edited.canUndo, edited.canRedo]);
let drawn = "";

watch(["record", "mode", "analyses", "panes", "guideline", "tool", "busy", "library"], drawPanel);
watch(["annotation", "corrections"], () => {
  const current = content(state.annotation) + content(state.corrections);
  if (current !== drawn) drawPanel();
  drawn = current;
});
watch(["record"], drawRefusal);

// The side panel of the current mode.

import { byId, fill } from "../dom.js";
import { askedNow, openItem, state, watch } from "../state.js";
import { annotationPanel } from "./annotation.js";
import { questionCard, unusableCard } from "./question.js";
import { readingPanel } from "./reading.js";
import { scanPanel } from "./scan.js";

const PANELS = { read: readingPanel, annotate: annotationPanel, scan: scanPanel };

// A button that is replaced while it is held down loses its click, so drawing waits for its release.
let pressing = false;
let owed = false;

function parts() {
  const { record, mode, queueEnded } = state;
  if (!record || queueEnded) return [];
  const card = record.status === "unusable" ? unusableCard : askedNow() && questionCard;
  const hasPanel = record.signals || (mode === "scan" && openItem().is_scan);
  return [mode !== "annotate" && card && card(), hasPanel && PANELS[mode]()];
}

function drawPanel() {
  owed = pressing;
  if (!owed) fill(byId("panel"), parts());
}

function release() {
  pressing = false;
  if (owed) setTimeout(drawPanel);
}

byId("panel").addEventListener("pointerdown", ({ target }) => {
  pressing = Boolean(target.closest("button:enabled, summary, .tick"));
});
for (const type of ["pointerup", "pointercancel"]) addEventListener(type, release);

/** Saving an edit renews the state without changing it, which must not close a list that is open. */
const content = (edited) => JSON.stringify(edited && [edited.value, edited.canUndo, edited.canRedo]);
let drawn = "";

watch(["record", "mode", "analyses", "panes", "guideline", "tool", "busy", "library"], drawPanel);
watch(["forAll", "waived", "queueEnded", "channel", "keepFalseSignal"], drawPanel);
watch(["annotation", "corrections"], () => {
  const current = content(state.annotation) + content(state.corrections);
  if (current !== drawn) drawPanel();
  drawn = current;
});

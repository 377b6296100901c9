// The stack of panes: which there are, their headings, and their size.

import { button, byId, element, fill } from "../dom.js";
import { figure, METHOD_WORDS } from "../format.js";
import {
  ANNOTATION,
  isMethod,
  PICTURE,
  REFERENCE,
  shownPanes,
  showPanes,
  SIGNAL,
  state,
  update,
  watch,
} from "../state.js";
import { annotator, annotationWithDraft } from "../tools/annotate.js";
import { corrector } from "../tools/correct.js";
import { clamp, duration_s, glideBy, GUTTER_PX, pxPerSecond, resize, view } from "../viewport.js";
import { Pane } from "./pane.js";
import { picturePane } from "./picture.js";
import { annotationPane, methodPane, signalPane, tocoPane } from "./signals.js";

const TOCO = ":toco";
const FITTED_PX_PER_CM = [16, 90];
const ZOOM_LIMITS = [0.2, 5];
// Paper is shrunk this far, and no further, to show more of its length.
const LEAST_HEIGHT_SHARE = 0.55;
const WHEEL_LINE_PX = 32;
const WHEEL_PX_PER_DOUBLING = 400;

// [label, key, unit, digits, meaning]
const INDICES = [
  ["MADI", "madi", "", 3, "Morphological analysis discordance index: 0 is full agreement"],
  ["RMSD", "rmsd_bpm", "bpm", 1, "Root mean square difference of the baselines"],
  [">15 bpm", "over_15_bpm_percent", "%", 1, "Share of the time that the baselines are over 15 bpm apart"],
  ["SI", "si_percent", "%", 0, "Synthetic inconsistency of the events' areas: 0 is full agreement"],
  ["F dec", "dec_f_measure", "", 2, "F-measure of the decelerations: 1 is full agreement"],
  ["F acc", "acc_f_measure", "", 2, "F-measure of the accelerations: 1 is full agreement"],
];

const scroller = byId("panes");
let panes = new Map();

export const sourceName = (source) =>
  ({
    [ANNOTATION]: "Your annotation",
    [REFERENCE]: "Expert reference",
    [PICTURE]: "Scan",
    [SIGNAL]: "Heart rate",
    [TOCO]: "TOCO",
  })[source] ??
  METHOD_WORDS[source]?.[0] ??
  source;

export const zoomBy = (factor) => update({ zoom: clamp(state.zoom * factor, ...ZOOM_LIMITS), fitted: false });

export const toggleFit = () => update({ fitted: !state.fitted, zoom: 1 });

function kindOf(source) {
  if (source === TOCO) return tocoPane();
  if (source === SIGNAL) return signalPane();
  if (source === PICTURE) return picturePane(state.mode === "scan" ? corrector : null);
  if (source === REFERENCE) return annotationPane(sourceName(source), () => state.record.reference);
  if (source === ANNOTATION)
    return annotationPane(sourceName(source), annotationWithDraft, state.mode === "annotate" ? annotator : null);
  return methodPane(source);
}

function sources() {
  if (!state.record?.signals) return [];
  const absent = { [PICTURE]: !state.record.scan, [REFERENCE]: !state.record.reference };
  const present = shownPanes().filter((source) => !absent[source]);
  return state.mode !== "scan" && state.record.signals.toco ? [...present, TOCO] : present;
}

function rebuild() {
  panes.forEach((pane) => pane.dispose());
  view.pointer = null;
  panes = new Map(sources().map((source) => [source, new Pane(source, kindOf(source))]));
  fill(
    scroller,
    [...panes.values()].map((pane) => pane.node),
  );
  writeHeadings();
}

function indicesOf(source) {
  const indices = state.indices[source];
  if (!indices) return null;
  const cells = INDICES.filter(([, key]) => Number.isFinite(indices[key])).map(([label, key, unit, digits, title]) =>
    element("span", { title, "data-index": key }, `${label} `, element("b", {}, figure(indices[key], unit, digits))),
  );
  return element(
    "span",
    { class: "indices" },
    element("span", {}, state.record.reference ? "Against the expert:" : "Against yours:"),
    cells,
  );
}

function noteOn(source) {
  if (source === REFERENCE) return state.library.reference;
  if (source === PICTURE) return "straightened, under the trace that was read";
  if (!isMethod(source)) return "";
  const analysis = state.analyses[source];
  const found = analysis ? (analysis.error ?? `baseline ${figure(analysis.baseline_bpm, "bpm")}`) : "analysing…";
  return [found, METHOD_WORDS[source]?.[1]].filter(Boolean).join(" · ");
}

function writeHeadings() {
  for (const [source, pane] of panes) {
    const closable = source !== TOCO && !pane.tool && shownPanes().length > 1;
    const close = () => showPanes(shownPanes().filter((other) => other !== source));
    fill(
      pane.header,
      element("h3", {}, sourceName(source)),
      element("span", { class: "note", title: noteOn(source) }, noteOn(source)),
      indicesOf(source),
      closable && button("×", close, { class: "quiet", "aria-label": `Close ${sourceName(source)}` }),
    );
  }
  layOut();
}

/** The paper fills the height and keeps its proportions. Only to fit a long recording is its time squeezed. */
function layOut() {
  if (!state.record?.signals || panes.size === 0 || !scroller.clientWidth) return;
  const all = [...panes.values()];
  const free_px = all.reduce(
    (left, pane) => left - (pane.node.offsetHeight - pane.canvas.clientHeight) - 1,
    scroller.clientHeight,
  );
  const total_cm = all.reduce((sum, pane) => sum + pane.kind.height_cm(), 0);
  const isScanAlone = state.mode === "scan" && all.length === 1;
  const speed_cm_s = ((state.mode === "scan" && state.record.scan?.calibration) || state).speed_cm_min / 60;
  const toFillHeight = isScanAlone ? free_px / total_cm : clamp(free_px / total_cm, ...FITTED_PX_PER_CM);
  const toFillWidth = (scroller.clientWidth - GUTTER_PX - 1) / (duration_s() * speed_cm_s);
  const showingMost = clamp(toFillWidth, LEAST_HEIGHT_SHARE * toFillHeight, toFillHeight);
  const pxPerCm = state.zoom * (state.fitted || isScanAlone ? showingMost : toFillHeight);
  for (const pane of all) pane.canvas.style.height = `${Math.floor(pane.kind.height_cm() * pxPerCm)}px`;
  resize(scroller.clientWidth, speed_cm_s * (state.fitted ? Math.min(pxPerCm, toFillWidth) : pxPerCm));
  update({ squeezed: state.fitted && toFillWidth < pxPerCm });
}

/** The wheel moves through time, unless the panes are too tall for the window and it is needed for that. */
function turnWheel(event) {
  const unit_px = event.deltaMode === WheelEvent.DOM_DELTA_PIXEL ? 1 : WHEEL_LINE_PX;
  const sideways = Math.abs(event.deltaX) > Math.abs(event.deltaY);
  if (event.ctrlKey) zoomBy(2 ** ((-event.deltaY * unit_px) / WHEEL_PX_PER_DOUBLING));
  else if (!sideways && !event.shiftKey && scroller.scrollHeight > scroller.clientHeight) return;
  else glideBy(((sideways ? event.deltaX : event.deltaY) * unit_px) / pxPerSecond());
  event.preventDefault();
}

scroller.addEventListener("wheel", turnWheel, { passive: false });
new ResizeObserver(layOut).observe(scroller);

let built = "";
watch(["record", "mode", "panes"], () => {
  // Panes outlast a new reading of the same scan, so that a drag in progress goes on.
  const wanted = JSON.stringify([state.mode, sources()]);
  if (wanted === built) writeHeadings();
  else rebuild();
  built = wanted;
});
watch(["analyses", "indices"], writeHeadings);
watch(["speed_cm_min", "bpmRange", "zoom", "fitted", "queueEnded"], layOut);

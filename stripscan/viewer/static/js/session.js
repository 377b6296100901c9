// Opening a recording, and fetching what its panes need as they come and go.

import { getJson, query, unpack } from "./api.js";
import { editedFile } from "./edits.js";
import { isEmpty } from "./marks.js";
import { ANNOTATION, isMethod, openItem, PICTURE, REFERENCE, shownPanes, state, update, watch } from "./state.js";
import { jumpTo, view } from "./viewport.js";

const REMEMBERED = ["itemId", "mode", "panes", "channel", "guideline", "speed_cm_min", "bpmRange", "zoom"];
const COMPARE_DELAY_MS = 150;

let requestedAnalyses = new Map();
let wantedCorrections = null;
let loads = 0;
let comparisons = 0;

export const itemPath = (rest, values = {}) =>
  `items/${state.itemId}/${rest}?${query({ channel: state.channel, ...values })}`;

export const report = (error) => update({ notice: error.message });

/** Change what the list says of the open item. */
export function relabel(changes) {
  const items = state.library.items.with(state.itemId, { ...openItem(), ...changes });
  update({ library: { ...state.library, items } });
}

export const needsReview = (item) => item.status === "review" || item.status === "refused";

export function setMode(mode) {
  const possible = mode === "scan" ? openItem().is_scan : state.record?.signals;
  if (possible) update({ mode, tool: null, draft: null });
}

async function fetchRecord() {
  const id = state.itemId;
  const record = await getJson(itemPath("record"));
  for (const name of Object.keys(record.signals ?? {})) record.signals[name] = unpack(record.signals[name]);
  if (record.error) record.page_count = await getJson(`items/${id}/pages`);
  return record;
}

/** A scan is shown as it was printed. */
function paperOf({ scan }) {
  if (!scan) return {};
  const { speed_cm_min, bpm_range } = scan.calibration;
  return { speed_cm_min, bpmRange: bpm_range };
}

function modeFor(record) {
  if (!openItem().is_scan) return state.mode === "scan" ? "read" : state.mode;
  return needsReview(record) && (record.error || state.mode === "read") ? "scan" : state.mode;
}

/** Show a record unless another has been asked for in the meantime. `settings` gives what changes with it. */
async function load(busy, fetching, settings) {
  const turn = ++loads;
  update({ busy });
  try {
    const record = await fetching();
    if (turn !== loads) return false;
    requestedAnalyses = new Map();
    update({ record, analyses: {}, indices: {}, busy: "", ...settings(record) });
    relabel({ status: record.status, reason: record.reason });
    return true;
  } catch (error) {
    if (turn === loads) update({ busy: "", notice: error.message });
    return false;
  }
}

export function reload() {
  const before = JSON.stringify(paperOf(state.record ?? {}));
  const settings = (record) => ({
    ...(JSON.stringify(paperOf(record)) === before ? {} : paperOf(record)),
    ...(record.error && { mode: modeFor(record), draft: null }),
  });
  return load("Reading it again…", fetchRecord, settings);
}

/** Open an item, at the start or as `remembered` from before a reload. */
export async function open(id, remembered = null) {
  const nothing = {
    record: null,
    annotation: null,
    corrections: null,
    draft: null,
    channel: remembered?.channel ?? null,
  };
  update({ itemId: id, notice: "", ...nothing });
  const follow = (name) =>
    editedFile(`items/${id}/edits/${name}`, (snapshot) => state.itemId === id && update({ [name]: snapshot }));
  const fetching = async () => {
    await Promise.all([follow("annotation").refresh(), follow("corrections").refresh()]);
    if (state.itemId !== id) return null;
    wantedCorrections = JSON.stringify(state.corrections.saved);
    return fetchRecord();
  };
  const settings = (record) => {
    if (remembered) return record.error ? { mode: modeFor(record) } : {};
    const expert = record.reference ? [REFERENCE] : isEmpty(state.annotation.value) ? [] : [ANNOTATION];
    const kept = state.panes.read.filter((source) => source !== REFERENCE && source !== ANNOTATION);
    const read = [...(kept.some(isMethod) ? kept : [...kept, ...state.library.first_methods]), ...expert];
    return { mode: modeFor(record), panes: { ...state.panes, read }, tool: null, ...paperOf(record) };
  };
  if (await load(openItem().is_scan ? "Reading the scan…" : "Opening…", fetching, settings))
    jumpTo(remembered?.start_s ?? 0);
}

export function step(by) {
  const { items } = state.library;
  if (items[state.itemId + by]) open(state.itemId + by);
}

/** The next scan that waits for a person or has not been read yet, going round the end of the list. */
export function nextToReview() {
  const { items } = state.library;
  return [...items.slice(state.itemId + 1), ...items.slice(0, state.itemId)].find(
    (item) => needsReview(item) || (item.is_scan && item.status === "pending"),
  );
}

export function analysisBy(method) {
  const requests = requestedAnalyses;
  if (!requests.has(method)) {
    const arrival = getJson(itemPath("analysis", { method }))
      .then((analysis) => ({ ...analysis, baseline_samples: unpack(analysis.baseline_samples) }))
      .catch((error) => ({ error: error.message }));
    requests.set(method, arrival);
    arrival.then(
      (analysis) => requests === requestedAnalyses && update({ analyses: { ...state.analyses, [method]: analysis } }),
    );
  }
  return requests.get(method);
}

async function compare() {
  const turn = ++comparisons;
  await new Promise((resume) => setTimeout(resume, COMPARE_DELAY_MS));
  const { record, annotation } = state;
  if (turn !== comparisons || !record?.signals) return;
  const hasExpert = record.reference || !isEmpty(annotation.saved);
  const methods = shownPanes().filter((source) => state.analyses[source]?.baseline_samples);
  const reply = hasExpert
    ? await getJson(itemPath("indices") + methods.map((method) => `&${query({ method })}`).join(""))
    : {};
  if (turn === comparisons) update({ indices: { ...reply.methods, [ANNOTATION]: reply.annotation } });
}

export async function start() {
  const library = await getJson("library");
  const remembered = JSON.parse(sessionStorage.getItem(location.pathname));
  const panes = { read: library.first_methods, annotate: [ANNOTATION], scan: [PICTURE] };
  update({ library, panes, guideline: library.guideline, ...remembered?.state });
  addEventListener("pagehide", () => {
    const kept = Object.fromEntries(REMEMBERED.map((name) => [name, state[name]]));
    sessionStorage.setItem(location.pathname, JSON.stringify({ state: kept, start_s: view.start_s }));
  });
  await open(state.itemId ?? 0, remembered && { channel: state.channel, start_s: remembered.start_s });
}

watch(["record", "panes", "mode"], () => state.record?.signals && shownPanes().filter(isMethod).forEach(analysisBy));
watch(["record", "analyses", "annotation", "mode"], () => compare().catch(report));
watch(["annotation"], () => {
  const annotated = !isEmpty(state.annotation?.value);
  if (state.annotation && annotated !== openItem().annotated) relabel({ annotated });
});
watch(["record", "corrections"], () => {
  const saved = JSON.stringify(state.corrections?.saved);
  if (!state.record || saved === wantedCorrections) return;
  wantedCorrections = saved;
  reload();
});

// Another viewer, or another program, may have changed the files while this window was in the background.
addEventListener("focus", () =>
  [state.annotation, state.corrections].forEach((edited) => edited?.file.refresh().catch(report)),
);

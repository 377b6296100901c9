// Opening a recording, and fetching what its panes need as they come and go.

import { getJson, query, unpack, unpackSignals } from "./api.js";
import { editedFile } from "./edits.js";
import { isEmpty } from "./marks.js";
import {
  ANNOTATION,
  askedNow,
  isMethod,
  openItem,
  PICTURE,
  REFERENCE,
  shownPanes,
  state,
  update,
  watch,
} from "./state.js";
import { jumpTo, reveal, view } from "./viewport.js";

const REMEMBERED = [
  "itemId",
  "mode",
  "panes",
  "channel",
  "gestation",
  "keepFalseSignal",
  "guideline",
  "speed_cm_min",
  "bpmRange",
  "zoom",
];
const COMPARE_DELAY_MS = 150;
const POLL_MS = 1500;

let requestedAnalyses = new Map();
let wantedCorrections = null;
let loads = 0;
let comparisons = 0;
let poll = null;

export const itemPath = (rest, values = {}) =>
  `items/${state.itemId}/${rest}?${query({ channel: state.channel, gestation: state.gestation, keep_false_signal: state.keepFalseSignal, ...values })}`;

export const itemAt = (id) => state.library.items[id];

export const pageAddress = (number) => `api/items/${state.itemId}/pages/${number}`;

export const pageAddresses = async () =>
  Array.from({ length: await getJson(`items/${state.itemId}/pages`) }, (_, number) => pageAddress(number));

export const report = (error) => update({ notice: error.message });

/** Change what the list says of the open item. */
export function relabel(changes) {
  const items = state.library.items.with(state.itemId, { ...openItem(), ...changes });
  update({ library: { ...state.library, items } });
}

/** Follow the list for as long as scans are being read in the background, since some may come back with a doubt. */
export async function refreshLibrary() {
  clearTimeout(poll);
  const library = await getJson("library");
  if (JSON.stringify(library) !== JSON.stringify(state.library)) update({ library });
  clearTimeout(poll);
  if (library.is_busy) poll = setTimeout(() => refreshLibrary().catch(report), POLL_MS);
}

export const needsReview = (item) => item.status === "review" || item.status === "refused";

export function setMode(mode) {
  const possible = mode === "scan" ? openItem().is_scan : state.record?.signals;
  if (possible) update({ mode, tool: null, draft: null });
}

async function fetchRecord() {
  const id = state.itemId;
  const { file } = state.corrections;
  const record = unpackSignals(await getJson(itemPath("record")));
  // Only now is it known where the corrections fall on the strips as they are found today.
  if (record.scan) await file.refresh();
  if (record.error) record.page_count = await getJson(`items/${id}/pages`);
  return record;
}

/** A scan is shown as it was printed, unless its scale would cut off the recording's highest or lowest rates. */
function paperOf({ scan, bpm_range: needed }) {
  if (!scan) return needed ? { bpmRange: needed } : {};
  const { speed_cm_min, bpm_range: printed } = scan.calibration;
  const holdsAll = printed[0] <= needed[0] && needed[1] <= printed[1];
  return { speed_cm_min, bpmRange: holdsAll ? printed.map(Math.round) : needed };
}

function modeFor(record) {
  if (!openItem().is_scan) return state.mode === "scan" ? "read" : state.mode;
  const kind = record.questions[0]?.kind;
  if (record.error) return "scan";
  if (!kind || state.mode === "annotate") return state.mode;
  return kind === "reading" ? "read" : "scan";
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

/** Go to the first place that the question is about, or else to the start. */
export function showDoubt() {
  const [span] = askedNow()?.doubts.flatMap((doubt) => doubt.spans_s) ?? [];
  reveal(...(span ?? [0, 0]), jumpTo);
}

/** Open an item, at its doubt or as `remembered` from before a reload. */
export async function open(id, remembered = null) {
  const nothing = {
    record: null,
    annotation: null,
    corrections: null,
    draft: null,
    channel: remembered?.channel ?? null,
    gestation: remembered?.gestation ?? null,
    keepFalseSignal: remembered?.keepFalseSignal ?? null,
    waived: [],
    forAll: false,
    queueEnded: false,
  };
  update({ itemId: id, notice: "", ...nothing });
  const follow = (name) =>
    editedFile(`items/${id}/edits/${name}`, (snapshot) => state.itemId === id && update({ [name]: snapshot }));
  const fetching = async () => {
    await Promise.all([follow("annotation").refresh(), follow("corrections").refresh()]);
    if (state.itemId !== id) return null;
    wantedCorrections = state.corrections.revision;
    return fetchRecord();
  };
  const settings = (record) => {
    if (remembered) return record.error ? { mode: modeFor(record) } : {};
    const expert = record.reference ? [REFERENCE] : isEmpty(state.annotation.value) ? [] : [ANNOTATION];
    const kept = state.panes.read.filter((source) => source !== REFERENCE && source !== ANNOTATION);
    const read = [...(kept.some(isMethod) ? kept : [...kept, ...state.library.first_methods]), ...expert];
    return { mode: modeFor(record), panes: { ...state.panes, read }, tool: null, ...paperOf(record) };
  };
  if (!(await load(openItem().is_scan ? "Reading the scan…" : "Opening…", fetching, settings))) return;
  if (remembered) jumpTo(remembered.start_s);
  else showDoubt();
}

export function step(by) {
  const { items } = state.library;
  const further = by > 0 ? items.slice(state.itemId + 1) : items.slice(0, state.itemId).reverse();
  const next = further.find((item) => item.status !== "gone");
  if (next) open(next.id);
}

/** Analyse again with other choices. If the server refuses them, the earlier ones stay. */
export async function choose(choices) {
  const before = Object.fromEntries(Object.keys(choices).map((name) => [name, state[name]]));
  update({ ...choices, notice: "" });
  try {
    await getJson(itemPath("analysis", { method: shownPanes().find(isMethod) }));
    await reload();
  } catch (error) {
    update({ ...before, notice: error.message });
  }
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

/** The item that the address asks for, as #review or #name=scan.jpg. A reload then stays where the user has gone. */
function linkedItem() {
  const asked = new URLSearchParams(location.hash.slice(1));
  history.replaceState(null, "", location.pathname);
  return state.library.items.find((item) =>
    asked.has("review") ? needsReview(item) : item.name === asked.get("name"),
  );
}

export async function start() {
  await refreshLibrary();
  const { library } = state;
  if (library.items.length === 0) return location.replace("study.html");
  const wanted = linkedItem();
  const remembered = wanted ? null : JSON.parse(sessionStorage.getItem(location.pathname));
  const panes = { read: library.first_methods, annotate: [ANNOTATION], scan: [PICTURE] };
  update({ panes, guideline: library.guideline, ...remembered?.state });
  addEventListener("pagehide", () => {
    const kept = Object.fromEntries(REMEMBERED.map((name) => [name, state[name]]));
    sessionStorage.setItem(location.pathname, JSON.stringify({ state: kept, start_s: view.start_s }));
  });
  await open(wanted?.id ?? state.itemId ?? 0, remembered && { ...remembered.state, start_s: remembered.start_s });
}

watch(["record", "panes", "mode"], () => state.record?.signals && shownPanes().filter(isMethod).forEach(analysisBy));
watch(["record", "analyses", "annotation", "mode"], () => compare().catch(report));
watch(["annotation"], () => {
  const annotated = !isEmpty(state.annotation?.value);
  if (state.annotation && annotated !== openItem().annotated) relabel({ annotated });
});
watch(["record", "corrections"], () => {
  const saved = state.corrections?.revision;
  if (!state.record || saved === wantedCorrections) return;
  wantedCorrections = saved;
  reload();
});

// Another viewer, or another program, may have changed the files while this window was in the background.
addEventListener("focus", () =>
  [state.annotation, state.corrections].forEach((edited) => edited?.file.refresh().catch(report)),
);

// Working off the review queue: giving answers, going on to the next recording, and taking an answer back.

import { getJson, send } from "./api.js";
import { itemAt, needsReview, open, refreshLibrary, relabel, reload, report, showDoubt } from "./session.js";
import { askedNow, openItem, state, update, watch } from "./state.js";
import { correct } from "./tools/correct.js";

const skipped = new Set();
const prefetched = new Set();
let answered = null; // the answer that the open scan is being read again with

// A scan that has not been read yet may turn out to need a person. A study reads those in the background.
const isWaiting = (item) => needsReview(item) || (!state.library.is_batch && item.is_scan && item.status === "pending");

/** The next recording that waits for a person and was not skipped, going round the end of the list. */
export function nextToReview() {
  const { items } = state.library;
  return [...items.slice(state.itemId + 1), ...items.slice(0, state.itemId)].find(
    (item) => isWaiting(item) && !skipped.has(item.id),
  );
}

export async function goOn() {
  const next = nextToReview();
  if (!next) return update({ queueEnded: state.library.is_batch });
  await open(next.id);
  // The list may lag behind an answer that settled this one too.
  if (state.library.is_batch && state.itemId === next.id && state.record && !needsReview(openItem())) await goOn();
}

export function startReview() {
  skipped.clear();
  const first = state.library.items.find(isWaiting);
  if (first) open(first.id);
  else update({ queueEnded: true });
}

export function skip() {
  skipped.add(state.itemId);
  update({ lastAnswer: null });
  goOn();
}

/** The page has moved on by the time a slip is noticed, so the way back stays on offer. */
function remember(words, takeBack) {
  const id = state.itemId;
  const undo = async () => {
    update({ lastAnswer: null });
    answered = null;
    await takeBack();
    await open(id);
  };
  update({ lastAnswer: { words: `${itemAt(id).name}: ${words}`, undo: () => undo().catch(report) } });
}

export function accept() {
  const { record, corrections, busy, queueEnded } = state;
  const kind = askedNow()?.kind;
  if (busy || queueEnded || !record?.signals || record.status === "unusable") return;
  if (kind && kind !== "trace" && kind !== "reading") return;
  corrections.file.edit({ set: { accepted: true } });
  relabel({ status: "accepted", reason: "" });
  remember("accepted", () => corrections.file.edit({ set: { accepted: false } }));
  goOn();
}

/** Set the speed or the scale, here and on the scans numbered `others`. */
export async function answer(field, value, words, others = []) {
  if (state.busy) return;
  const { file, value: before } = state.corrections;
  const giveToOthers = async (given) => {
    if (others.length === 0) return;
    await send("POST", "answers", { ids: others, field, value: given });
    await refreshLibrary();
  };
  update({ busy: "Reading it again…" });
  remember(others.length ? `${words}, and the same for ${others.length} more` : words, async () => {
    await file.edit({ set: { [field]: before[field] } });
    await giveToOthers(null);
  });
  answered = { id: state.itemId, record: state.record };
  await giveToOthers(value).catch(report);
  if (state.itemId === answered?.id) await correct({ set: { [field]: value } });
  else await file.edit({ set: { [field]: value, accepted: false } });
  if (state.corrections?.file === file && file.snapshot.value[field] === before[field]) update({ busy: "" });
}

/** "It is right as it is." If nothing else is in doubt, that accepts the scan. */
export function waive(kind) {
  update({ waived: [...state.waived, kind] });
  if (askedNow()) showDoubt();
  else accept();
}

export async function markUnusable(note) {
  const path = `items/${state.itemId}/unusable`;
  await send("PUT", path, { note });
  relabel({ status: "unusable", reason: note });
  remember("marked unusable", () => send("DELETE", path));
  if (!nextToReview()) await reload();
  goOn();
}

export async function markUsable() {
  await send("DELETE", `items/${state.itemId}/unusable`);
  await reload();
}

/** Take the strips of one sheet as separate recordings, which join the queue. */
export async function separate() {
  update({ busy: "Separating…", lastAnswer: null });
  try {
    const path = `items/${state.itemId}/parts`;
    const { ids } = await send("PUT", path);
    remember(`taken as ${ids.length} recordings`, () => send("DELETE", path).then(refreshLibrary));
    await refreshLibrary();
    await open(ids[0]);
  } catch (error) {
    update({ busy: "", notice: error.message });
  }
}

// An answer that leaves nothing in doubt needs no second one.
watch(["record"], () => {
  if (!answered || state.record === answered.record) return;
  const isSettled = state.itemId === answered.id && state.record && state.record.questions.length === 0;
  answered = null;
  queueMicrotask(isSettled && state.library.is_batch ? goOn : showDoubt);
});

// The server keeps what it has read, so the next scan is there at once.
watch(["record"], () => {
  const next = state.record && needsReview(openItem()) && nextToReview();
  if (!next || prefetched.has(next.id)) return;
  prefetched.clear();
  prefetched.add(next.id);
  getJson(`items/${next.id}/record`).catch(() => {});
});

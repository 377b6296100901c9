// A file that is edited here and saved by the server: an annotation, or the corrections to a scan.
//
// What travels is each change, {add, remove, set}, and never the whole file, so two tabs cannot overwrite each other.
// A request leaves at once and repeats every change not yet confirmed; the server skips those that it has seen.
// So requests may overtake each other, fail, or outlive the tab.

import { getJson, request } from "./api.js";
import { update } from "./state.js";

const RETRY_MS = 2000;
const KEEPALIVE_BYTES = 16_000; // browsers let 64 kB of requests outlive a tab
const UNDO_STEPS = 200;

const author = crypto.randomUUID();
const otherTabs = new BroadcastChannel(location.pathname);
const files = new Map();
let sequence = 0;

const identity = (item) => JSON.stringify(Array.isArray(item) ? item : Object.entries(item).sort());

function without(items, unwanted) {
  const identities = new Set(unwanted.map(identity));
  return items.filter((item) => !identities.has(identity(item)));
}

const mapValues = (object, convert) =>
  Object.fromEntries(Object.entries(object).map(([key, value]) => [key, convert(value, key)]));

function applied(value, { add = {}, remove = {}, set = {} }) {
  const next = { ...value, ...set };
  for (const [field, items] of Object.entries(remove)) next[field] = without(next[field], items);
  for (const [field, items] of Object.entries(add)) next[field] = [...without(next[field], items), ...items];
  return next;
}

function inverse(value, { add = {}, remove = {}, set = {} }) {
  return {
    add: remove,
    remove: mapValues(add, (items, field) => without(items, value[field])),
    set: mapValues(set, (_, field) => value[field]),
  };
}

class EditedFile {
  #pending = [];
  #saved = { reply: -1 };
  #retry = null;
  #history;
  failure = "";
  mayOutliveTab = true;

  constructor(path, listener) {
    this.path = path;
    this.listener = listener;
    this.#history = JSON.parse(sessionStorage.getItem(this.#historyKey)) ?? { undo: [], redo: [] };
  }

  get #historyKey() {
    return location.pathname + this.path;
  }

  get unsaved() {
    return this.#pending.length > 0;
  }

  /** The file as it will be once every change is saved, and as it is on disk. */
  get snapshot() {
    const { value: saved, name, problem, revision } = this.#saved;
    const value = this.#pending.reduce((before, { change }) => applied(before, change), saved);
    return {
      file: this,
      value,
      saved,
      revision,
      name,
      problem,
      canUndo: this.#history.undo.length > 0,
      canRedo: this.#history.redo.length > 0,
    };
  }

  async refresh() {
    this.#receive(await getJson(`${this.path}?author=${author}`));
  }

  /** Resolves once the server has answered. */
  edit(change) {
    this.#history.redo = [];
    return this.#make(change, "undo");
  }

  undo() {
    if (this.#history.undo.length) this.#make(this.#history.undo.pop(), "redo");
  }

  redo() {
    if (this.#history.redo.length) this.#make(this.#history.redo.pop(), "undo");
  }

  #make(change, wayBack) {
    this.#history[wayBack] = [...this.#history[wayBack], inverse(this.snapshot.value, change)].slice(-UNDO_STEPS);
    this.#pending.push({ sequence: ++sequence, change });
    const sent = this.#send();
    this.listener(this.snapshot);
    try {
      sessionStorage.setItem(this.#historyKey, JSON.stringify(this.#history));
    } catch {
      // The browser's store is full or switched off: undo still works until the page is reloaded.
    }
    return sent;
  }

  async #send() {
    clearTimeout(this.#retry);
    const body = JSON.stringify({ author, edits: this.#pending });
    this.mayOutliveTab = body.length < KEEPALIVE_BYTES;
    showSaving();
    try {
      const options = {
        method: "POST",
        headers: { "Content-Type": "application/json" },
        body,
        keepalive: this.mayOutliveTab,
      };
      const reply = await (await request(this.path, options)).json();
      this.failure = "";
      if (reply.refusal) update({ notice: reply.refusal });
      this.#receive(reply);
      otherTabs.postMessage(this.path);
    } catch (error) {
      this.failure = error.message;
      clearTimeout(this.#retry);
      this.#retry = setTimeout(() => this.#send(), RETRY_MS);
    }
    showSaving();
  }

  #receive(reply) {
    if (reply.reply < this.#saved.reply) return;
    this.#saved = reply;
    this.#pending = this.#pending.filter((edit) => edit.sequence > reply.handled);
    this.listener(this.snapshot);
  }
}

function showSaving() {
  const unsaved = [...files.values()].filter((file) => file.unsaved);
  const failure = unsaved.find((file) => file.failure)?.failure;
  update({ saving: { phase: failure ? "failed" : unsaved.length ? "saving" : "saved", failure } });
}

/** Files are kept after their recording is left, so that they go on trying to save. */
export function editedFile(path, listener) {
  if (!files.has(path)) files.set(path, new EditedFile(path, listener));
  return files.get(path);
}

otherTabs.onmessage = ({ data: path }) => files.get(path)?.refresh();

addEventListener("beforeunload", (event) => {
  if ([...files.values()].some((file) => file.unsaved && (file.failure || !file.mayOutliveTab))) event.preventDefault();
});

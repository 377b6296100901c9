// The study page: it follows the study's progress, takes files, and starts long work. steps.js has its words.

import { getJson, query, send } from "../api.js";
import { byId, fill } from "../dom.js";
import { aboutScans, dropZone, sendFiles } from "../drop.js";
import { megabytes, sentence } from "../words.js";
import { options, STEPS } from "./steps.js";

const POLL_MS = 700;

const drawn = new Map();
const remarks = { scans: JSON.parse(sessionStorage.getItem("remarks")) ?? [], reads: [], details: [] };
let study = null;
let poll = null;
let asked = 0;
let sending = Promise.resolve();

const complain = (error) => Object.assign(byId("problem"), { textContent: sentence(error.message), hidden: false });

const acting =
  (action) =>
  (...values) =>
    action(...values).then(refresh, complain);

/** One drop waits for another, so that the reading starts when all have arrived. */
const inTurn = (action) => (files) => (sending = sending.then(() => acting(action)(files)));

const addTables = (kind) =>
  inTurn(async (files) => {
    remarks[kind] = await sendFiles(`study/tables/${kind}`, files, study.limits.table_bytes, byId("sending"));
  });

const addScans = inTurn(async (files) => {
  remarks.scans = await sendFiles("study/scans", files, study.limits.scan_bytes, byId("sending"));
  await send("POST", "study/tasks/read");
});

const actions = {
  start: acting((task) => send("POST", `study/tasks/${task}`)),
  stop: acting(() => send("DELETE", "study/tasks")),
  setGuideline: acting((name) => send("PUT", "study/guideline", { name })),
  removeTable: acting((kind, name) => send("DELETE", `study/tables/${kind}?${query({ name })}`)),
  addDetails: addTables("details"),
};

/** Only what has changed is replaced, so that a button is not lost under the pointer, nor an open list closed. */
function redraw(node, content) {
  const fresh = document.createElement("div");
  fill(fresh, content);
  if (drawn.get(node) === fresh.innerHTML) return;
  drawn.set(node, fresh.innerHTML);
  const [old, parts] = [node.children, [...fresh.children]];
  if (old.length !== parts.length) return fill(node, parts);
  parts.forEach((part, index) => part.isEqualNode(old[index]) || old[index].replaceWith(part));
}

function drawZones(isEmpty) {
  const scans = { words: `Drop ${isEmpty ? "" : "more "}scans or a folder here`, folders: true, small: !isEmpty };
  const about = `CSV or Excel, up to ${megabytes(study.limits.table_bytes)}, with a column “file” and any of “baseline”, “category” and “reader”.`;
  const reads = { words: "Or drop a table of reads made elsewhere", about, small: true };
  redraw(byId("drop"), study.takes_scans && dropZone({ ...scans, about: aboutScans(study.limits) }, addScans));
  redraw(byId("drop-reads"), !isEmpty && dropZone(reads, addTables("reads")));
}

function draw() {
  const total = Object.values(study.statuses).reduce((sum, count) => sum + count, 0);
  const view = { ...study, total, remarks, actions };
  document.title = `${study.name} – stripscan`;
  byId("name").textContent = study.name;
  byId("folder").textContent = study.folder;
  for (const [id, step] of Object.entries(STEPS)) {
    const [state, ...content] = step(view);
    byId(id).dataset.state = state;
    redraw(byId(id).querySelector(".body"), content);
  }
  byId("options").hidden = !study.takes_scans || total === 0;
  redraw(byId("options").lastElementChild, options(view));
  drawZones(total === 0 && study.activities.length === 0);
}

async function refresh() {
  const turn = ++asked;
  clearTimeout(poll);
  try {
    const answer = await getJson("study");
    if (turn !== asked) return;
    study = answer;
    byId("problem").hidden = true;
    draw();
    if (study.activities.length > 0) poll = setTimeout(refresh, POLL_MS);
  } catch (error) {
    complain(error);
  }
}

sessionStorage.removeItem("remarks");
byId("all-studies").hidden = !location.pathname.includes("/studies/");
for (const type of ["pageshow", "focus"]) addEventListener(type, refresh);

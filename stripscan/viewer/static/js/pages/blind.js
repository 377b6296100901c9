// Blind reading: one named reader, one strip at a time. This page never asks for a finding.

import "../panes/overview.js";
import "../panes/ruler.js";
import { getJson, query, send, unpackSignals } from "../api.js";
import { button, byId, choice, element, fill, linkButton } from "../dom.js";
import { LightTable } from "../light-table.js";
import { zoomBy } from "../panes/stack.js";
import { SIGNAL, state, update } from "../state.js";
import { glideBy, jumpTo, visible_s } from "../viewport.js";
import { categoryName, counted, sentence } from "../words.js";

const UNREADABLE = "unreadable";
const STEP_SCREENS = 0.4;
const REMEMBERED = `${location.pathname}reader`;

const form = byId("read");
const { baseline, note } = form.elements;
const table = new LightTable(byId("paper"));

let reader = "";
let course = null; // the guideline's categories, and the strips in this reader's order, each with their own read
let place = 0;
let category = null;
let turns = 0;
let isReady = false; // nothing is saved for a strip that is not on the screen yet

const complain = (error) => fill(byId("banners"), element("p", { class: "banner" }, sentence(error.message)));
const pagesOf = (id, { page_count }) =>
  Array.from({ length: page_count }, (_, page) => `api/blind/${id}/pages/${page}`);
const readCount = () => course.strips.filter((strip) => strip.read).length;

function showOnly(id) {
  for (const each of ["traces", "paper", "notice", "sign-in"]) byId(each).hidden = each !== id;
}

function notify(title, words, ...buttons) {
  fill(byId("notice"), element("h2", {}, title), element("p", {}, words), element("div", { class: "row" }, buttons));
  showOnly("notice");
}

function choose(chosen) {
  category = chosen;
  const options = [...course.categories, [UNREADABLE, "cannot be read"]];
  const option = ([value, words]) =>
    choice(categoryName(words), keyOf(value), () => (choose(value), baseline.focus()), {
      "aria-pressed": value === category,
      tabindex: -1,
    });
  fill(byId("categories"), options.map(option));
}

const keyOf = (value) => (value === UNREADABLE ? "X" : value[0].toUpperCase());

function showProgress(words) {
  byId("place").textContent = words;
  byId("reader").textContent = `Reading as ${reader}`;
  Object.assign(byId("progress"), { max: course.strips.length, value: readCount(), hidden: false });
}

async function display(id, strip) {
  if (strip.signals) {
    showOnly("traces");
    update({ record: unpackSignals(strip), bpmRange: strip.bpm_range, panes: { read: [SIGNAL] } });
    jumpTo(0);
  } else if (strip.page_count > 0) {
    showOnly("paper");
    await table.show(pagesOf(id, strip));
  } else {
    notify("This file cannot be shown", "Choose “Cannot be read”, and go on.");
  }
}

async function show(index) {
  const turn = ++turns;
  const { id, read } = course.strips[index];
  [place, isReady, form.hidden, form.ariaBusy] = [index, false, false, "true"];
  [baseline.value, note.value] = [read?.baseline_bpm ?? "", read?.note ?? ""];
  choose(read && (read.category ?? (read.baseline_bpm === null ? UNREADABLE : null)));
  showProgress(`Strip ${index + 1} of ${course.strips.length}`);
  byId("back").disabled = index === 0;
  fill(byId("banners"));
  showOnly(null);
  baseline.focus();
  baseline.select();
  const strip = await getJson(`blind/${id}`);
  if (turn === turns) await display(id, strip);
  if (turn !== turns) return;
  [isReady, form.ariaBusy] = [true, "false"];
  if (course.strips[index + 1]) getJson(`blind/${course.strips[index + 1].id}`).catch(() => {});
}

/** The first strip from here on that has no read, or else the end. */
function carryOn(from) {
  const next = course.strips.findIndex((strip, index) => index >= from && !strip.read);
  if (next >= 0) return show(next);
  const left = course.strips.length - readCount();
  [turns, form.hidden] = [turns + 1, true];
  showProgress("Blind reading");
  notify(
    left ? `You left ${counted(left, "strip")} for later` : "You have read them all",
    `Thank you, ${reader}. Your ${counted(readCount(), "read")} ${readCount() === 1 ? "is" : "are"} saved.`,
    left > 0 && button("Read those now", () => carryOn(0), { class: "primary" }),
    course.strips.length > 0 && button("Look over my reads", () => show(0).catch(complain)),
    button("Next reader", askName),
    linkButton("Back to the study", "study.html", { class: left ? "button" : "button primary", onclick: forgetReader }),
  );
  return Promise.resolve();
}

async function save() {
  if (!isReady) return;
  const unreadable = category === UNREADABLE;
  if (!category) throw new Error("choose a category, or “Cannot be read”.");
  if (!unreadable && !/^\d*$/.test(baseline.value))
    throw new Error("give the baseline as a whole number, such as 140.");
  const strip = course.strips[place];
  const findings = unreadable ? {} : { baseline_bpm: baseline.value ? Number(baseline.value) : null, category };
  const wasRead = Boolean(strip.read);
  isReady = false;
  try {
    strip.read = await send("PUT", `blind/${strip.id}`, { reader, note: note.value.trim(), ...findings });
  } finally {
    isReady = true;
  }
  if (strip === course.strips[place]) await (wasRead ? later() : carryOn(place + 1));
}

const later = () => (course.strips[place + 1] ? show(place + 1) : carryOn(place + 1));
const back = () => show(Math.max(0, place - 1));
const forgetReader = () => sessionStorage.removeItem(REMEMBERED);

function askName() {
  forgetReader();
  [course, form.hidden, byId("progress").hidden, byId("reader").textContent] = [null, true, true, ""];
  showOnly("sign-in");
  byId("sign-in").reset();
  byId("sign-in").elements.reader.focus();
}

async function begin(name, { isKnown }) {
  [reader, course] = [name, await getJson(`blind?${query({ reader: name })}`)];
  byId("category-label").textContent = `Category, by ${course.guideline}`;
  const go = () => {
    sessionStorage.setItem(REMEMBERED, reader);
    carryOn(0).catch(complain);
  };
  if (isKnown || readCount() === 0) return go();
  // Two people with the same initials would otherwise see and change each other's reads.
  notify(
    `Are you the same ${reader}?`,
    `Someone has read ${counted(readCount(), "strip")} under this name.`,
    button("Yes, carry on", go, { class: "primary" }),
    button("No, I will use another name", askName),
  );
}

function move(across, down) {
  if (byId("traces").hidden) table.move(across * STEP_SCREENS, down * STEP_SCREENS);
  else glideBy(across * STEP_SCREENS * visible_s());
}

const zoom = (steps) => (byId("traces").hidden ? table.zoomBy(steps) : zoomBy(1.25 ** steps));

const KEYS = {
  arrowleft: () => move(-1, 0),
  arrowright: () => move(1, 0),
  arrowup: () => move(0, -1),
  arrowdown: () => move(0, 1),
  "+": () => zoom(1),
  "=": () => zoom(1),
  "-": () => zoom(-1),
  w: () => update({ speed_cm_min: state.speed_cm_min === 1 ? 3 : 1 }),
  r: () => table.turn(),
  j: () => later().catch(complain),
  k: () => back().catch(complain),
  n: () => choose("normal"),
  s: () => choose("suspicious"),
  p: () => choose("pathological"),
  x: () => choose(UNREADABLE),
};

addEventListener("keydown", (event) => {
  if (form.hidden || event.target === note || event.ctrlKey || event.metaKey || event.altKey) return;
  const action = KEYS[event.key.toLowerCase()];
  // After a drag on the paper, or a click on a button, typing goes on in the form.
  if (/^\d$/.test(event.key) || action || (event.key === "Enter" && event.target === document.body)) baseline.focus();
  if (action) event.preventDefault();
  action?.();
});
form.addEventListener("submit", (event) => {
  event.preventDefault();
  save().catch(complain);
});
byId("sign-in").addEventListener("submit", (event) => {
  event.preventDefault();
  signIn(event.target.elements.reader.value.trim(), { isKnown: false });
});
byId("back").addEventListener("click", KEYS.k);
byId("skip").addEventListener("click", KEYS.j);
byId("leave").addEventListener("click", forgetReader);

const signIn = (name, how) =>
  begin(name, how).catch((error) => notify("That did not work", sentence(error.message), button("Try again", askName)));

if (sessionStorage.getItem(REMEMBERED)) signIn(sessionStorage.getItem(REMEMBERED), { isKnown: true });
else askName();

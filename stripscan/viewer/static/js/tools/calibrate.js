// Calibrating by hand, on the scan's own page: the dialog in which figures are clicked and dragged.
//
// A figure is {page, points} and a value that is typed for it. measures.js has the kinds of figure.

import { button, byId, chooser, fill, segments, shape } from "../dom.js";
import { pageAddresses, report } from "../session.js";
import { state, update } from "../state.js";
import { clamp } from "../viewport.js";
import { correct } from "./correct.js";
import { MEASURES, percent } from "./measures.js";

const LOUPE_ZOOM = 4;

const dialog = byId("corners");
const form = dialog.querySelector("form");
const [sheet, picture, drawing, loupe] = ["sheet", "page", "outline", "loupe"].map(byId);

let kind = "corners";
let figures = [];
let pages = [];
let page = 0;
let held = null; // [figure, index] of the point that is being dragged

const measure = () => MEASURES[kind];
const isUnfinished = (figure) => figure.points.length < measure().pointCount;
const unfinished = () => figures.find(isUnfinished);

function handles(figure) {
  return figure.points.map(([x, y], index) =>
    shape("circle", { cx: percent(x), cy: percent(y), r: 9, onpointerdown: () => (held = [figure, index]) }),
  );
}

function draw() {
  const shown = figures.filter((figure) => figure.page === page);
  const fault = !unfinished() && measure().fault(figures, form);
  fill(
    drawing,
    shown.map((figure) => [measure().outline(figure, form), handles(figure)]),
  );
  fill(byId("corner-instruction"), unfinished() ? measure().prompt(unfinished(), figures) : fault || measure().done);
  byId("apply-corners").disabled = Boolean(unfinished() || fault);
}

function addRow() {
  const blank = Array.from({ length: measure().figuresPerRow }, () => ({ page, points: [] }));
  figures = unfinished() ? figures : [...figures, ...blank];
  drawFields();
}

function showPage(number) {
  page = number;
  picture.src = pages[page];
  loupe.style.backgroundImage = `url("${pages[page]}")`;
  for (const figure of figures.filter(isUnfinished)) Object.assign(figure, { page, points: [] });
  drawFields();
}

function restart() {
  figures = [];
  addRow();
}

function drawFields() {
  const numbered = pages.map((_, number) => [number, `Page ${number + 1}`]);
  // Not `fill`, which would carry over what was typed for another figure.
  byId("corner-minutes").replaceChildren(...figures.map((figure, index) => measure().field(figure, index, figures)));
  fill(
    byId("corner-actions"),
    pages.length > 1 && chooser("Page", numbered, page, (number) => showPage(Number(number))),
    button("Add a row", addRow, { title: "For a sheet with several rows of strip, or for a further page" }),
    button("Start again", restart),
  );
  draw();
}

function switchTo(wanted) {
  kind = wanted;
  figures = structuredClone(measure().stored());
  const kinds = Object.entries(MEASURES).map(([value, { title }]) => [value, title]);
  fill(byId("corner-kinds"), segments("What to show", kinds, kind, switchTo));
  byId("corner-scale").replaceChildren(...(measure().sharedFields?.() ?? []));
  byId("corner-hint").textContent = measure().hint;
  if (figures.length === 0) addRow();
  showPage(figures[0].page);
}

function placeOf({ clientX, clientY }) {
  const { left, top, width, height } = picture.getBoundingClientRect();
  return [(clientX - left) / width, (clientY - top) / height].map((share) =>
    Number(clamp(share, -0.1, 1.1).toFixed(6)),
  );
}

function magnify(event) {
  const [x, y] = placeOf(event);
  const [width, height] = [picture.width * LOUPE_ZOOM, picture.height * LOUPE_ZOOM];
  loupe.hidden = !held && !unfinished();
  Object.assign(loupe.style, {
    left: `${event.clientX}px`,
    top: `${event.clientY}px`,
    backgroundSize: `${width}px ${height}px`,
    backgroundPosition: `${loupe.clientWidth / 2 - x * width}px ${loupe.clientHeight / 2 - y * height}px`,
  });
}

function zoom() {
  const { clientWidth, clientHeight } = sheet.parentElement;
  const fitted_px = Math.min(clientWidth - 64, ((clientHeight - 64) * picture.naturalWidth) / picture.naturalHeight);
  picture.style.width = `${fitted_px * 2 ** byId("corner-zoom").valueAsNumber}px`;
}

/** Open the dialog for "lines", "span" or "corners". */
export async function calibrate(wanted) {
  const { itemId } = state;
  update({ busy: "Opening the page…" });
  pages = (await pageAddresses().catch(report)) ?? [];
  if (state.itemId !== itemId) return;
  update({ busy: "" });
  if (pages.length === 0) return;
  page = 0;
  dialog.showModal();
  switchTo(wanted);
}

/** The value of a figure that has just been placed is what comes next. */
function release() {
  const [figure] = held ?? [];
  held = null;
  loupe.hidden = !unfinished();
  const isReady = figure && !isUnfinished(figure);
  const fields = [...byId("corner-scale").children, byId("corner-minutes").children[figures.indexOf(figure)]];
  if (isReady)
    fields
      .map((label) => label.querySelector("input"))
      .find(({ value }) => !value)
      ?.focus();
}

sheet.addEventListener("pointerdown", (event) => {
  const figure = unfinished();
  if (!held && figure && picture.complete && event.button === 0)
    held = [figure, figure.points.push(placeOf(event)) - 1];
  sheet.setPointerCapture(event.pointerId);
  draw();
});
sheet.addEventListener("pointermove", (event) => {
  magnify(event);
  if (!held) return;
  held[0].points[held[1]] = placeOf(event);
  draw();
});
sheet.addEventListener("lostpointercapture", release);
sheet.addEventListener("pointerleave", () => (loupe.hidden = true));
picture.addEventListener("load", zoom);
byId("corner-zoom").addEventListener("input", zoom);
byId("cancel-corners").addEventListener("click", () => dialog.close());
form.addEventListener("input", draw);
form.addEventListener("submit", () => correct(measure().change(figures, form)));

// Calibrating a scan by hand: the four corners of each heart-rate grid, and what its edges mean.

import { getJson } from "../api.js";
import { button, byId, chooser, element, fill, numberField, shape } from "../dom.js";
import { report } from "../session.js";
import { state } from "../state.js";
import { clamp } from "../viewport.js";
import { correct } from "./correct.js";

const NAMES = ["top left", "top right", "bottom right", "bottom left"];
const LOUPE_ZOOM = 4;
const RULED_BPM = 10;
const MAX_RULED_LINES = 200;

const dialog = byId("corners");
const form = dialog.querySelector("form");
const [sheet, picture, drawing, loupe] = ["sheet", "page", "outline", "loupe"].map(byId);

let grids = []; // as stored: {page, points, minutes}
let page = 0;
let pageCount = 0;
let held = null; // [grid, index] of the corner that is being dragged

export const pageAddress = (number) => `api/items/${state.itemId}/pages/${number}`;
const unfinished = () => grids.find((grid) => grid.points.length < NAMES.length);
const percent = (share) => `${100 * share}%`;

function clockwise({ points }) {
  return points.every(([cx, cy], index) => {
    const [[ax, ay], [bx, by]] = [points.at(index - 2), points.at(index - 1)];
    return (bx - ax) * (cy - by) - (by - ay) * (cx - bx) > 0;
  });
}

/** The perspective that takes the unit square to four corners. */
function perspective([[x0, y0], [x1, y1], [x2, y2], [x3, y3]]) {
  const [sx, sy] = [x0 - x1 + x2 - x3, y0 - y1 + y2 - y3];
  const area = (x1 - x2) * (y3 - y2) - (x3 - x2) * (y1 - y2);
  const g = (sx * (y3 - y2) - (x3 - x2) * sy) / area;
  const h = ((x1 - x2) * sy - sx * (y1 - y2)) / area;
  return (u, v) => {
    const along = (p0, p1, p3) => ((p1 - p0 + g * p1) * u + (p3 - p0 + h * p3) * v + p0) / (g * u + h * v + 1);
    return [along(x0, x1, x3), along(y0, y1, y3)];
  };
}

function line([x1, y1], [x2, y2], kind) {
  return shape("line", { x1: percent(x1), y1: percent(y1), x2: percent(x2), y2: percent(y2), class: kind });
}

/** A line for each minute and each 10 bpm. If the figures are right, they fall on the printed lines. */
function ruling(grid) {
  const at = perspective(grid.points);
  const shares = (steps) =>
    Array.from({ length: steps < MAX_RULED_LINES ? Math.ceil(steps) : 0 }, (_, index) => index / steps);
  const bands = (form.elements.high.valueAsNumber - form.elements.low.valueAsNumber) / RULED_BPM;
  return [
    ...shares(grid.minutes).map((u) => line(at(u, 0), at(u, 1), "ruled")),
    ...shares(bands).map((v) => line(at(0, 1 - v), at(1, 1 - v), "ruled")),
  ];
}

function outline(grid) {
  const { points } = grid;
  const closed = points.length === NAMES.length;
  const edges = points.map((point, index) => (index > 0 || closed) && line(points.at(index - 1), point, "edge"));
  const handles = points.map(([x, y], index) =>
    shape("circle", { cx: percent(x), cy: percent(y), r: 9, onpointerdown: () => (held = [grid, index]) }),
  );
  return [closed && clockwise(grid) && ruling(grid), edges, handles];
}

function instruction() {
  const grid = unfinished();
  if (grid)
    return [
      "Click the ",
      element("b", {}, NAMES[grid.points.length]),
      " corner of the heart-rate grid, as the strip is read.",
    ];
  if (!grids.every(clockwise)) return "The corners must go clockwise from the top left. Drag them, or start again.";
  return "Drag a corner to adjust it. With the right figures, the blue lines mark each minute and each 10 bpm.";
}

function draw() {
  fill(drawing, grids.filter((grid) => grid.page === page).map(outline));
  fill(byId("corner-instruction"), instruction());
  const { low, high } = form.elements;
  high.setCustomValidity(high.valueAsNumber <= low.valueAsNumber ? "The top line is the higher rate." : "");
  byId("apply-corners").disabled = Boolean(unfinished()) || !grids.every(clockwise);
}

function addGrid() {
  grids = [...grids.filter((grid) => grid !== unfinished()), { page, points: [], minutes: null }];
  drawFields();
}

function showPage(number) {
  page = number;
  picture.src = pageAddress(page);
  loupe.style.backgroundImage = `url("${pageAddress(page)}")`;
  if (unfinished()) addGrid();
  else drawFields();
}

function restart() {
  grids = [];
  addGrid();
}

function drawFields() {
  const minutes = grids.map((grid, index) =>
    numberField(grids.length > 1 ? `Minutes in row ${index + 1}` : "Minutes across", `minutes${index}`, grid.minutes, {
      ...state.library.limits.minutes,
      oninput: ({ target }) => (grid.minutes = target.valueAsNumber),
    }),
  );
  const pages = Array.from({ length: pageCount }, (_, number) => [number, `Page ${number + 1}`]);
  byId("corner-minutes").replaceChildren(...minutes);
  fill(
    byId("corner-actions"),
    pages.length > 1 && chooser("Page", pages, page, (number) => showPage(Number(number))),
    button("Add a row", addGrid, { title: "For a sheet with several rows of strip, or for a further page" }),
    button("Start again", restart),
  );
  draw();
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

export async function editCorners() {
  pageCount = await getJson(`items/${state.itemId}/pages`).catch(report);
  if (!pageCount) return;
  const { corners, bpm_range } = state.corrections.value;
  const [low, high] = bpm_range ?? state.record.scan?.calibration.bpm_range ?? [];
  const { bpm } = state.library.limits;
  // Not `fill`, which would carry over what was typed for another scan.
  byId("corner-scale").replaceChildren(
    numberField("Bottom line, bpm", "low", low, bpm),
    numberField("Top line, bpm", "high", high, bpm),
  );
  grids = corners.length ? structuredClone(corners) : [{ page: 0, points: [], minutes: null }];
  dialog.showModal();
  showPage(grids[0].page);
}

sheet.addEventListener("pointerdown", (event) => {
  const grid = unfinished();
  if (!held && grid && event.button === 0) held = [grid, grid.points.push(placeOf(event)) - 1];
  sheet.setPointerCapture(event.pointerId);
  draw();
});
sheet.addEventListener("pointermove", (event) => {
  magnify(event);
  if (!held) return;
  held[0].points[held[1]] = placeOf(event);
  draw();
});
sheet.addEventListener("lostpointercapture", () => (held = null));
sheet.addEventListener("pointerleave", () => (loupe.hidden = true));
picture.addEventListener("load", zoom);
byId("corner-zoom").addEventListener("input", zoom);
byId("cancel-corners").addEventListener("click", () => dialog.close());
form.addEventListener("input", draw);
form.addEventListener("submit", () => {
  const bpm_range = [form.elements.low.valueAsNumber, form.elements.high.valueAsNumber];
  // Erasures and guides are fractions of the old grid, and would land on other ink.
  const { corners, erasures, guides } = state.corrections.value;
  const moved = JSON.stringify(corners.map((grid) => grid.points)) !== JSON.stringify(grids.map((grid) => grid.points));
  correct({ remove: { corners, ...(moved && { erasures, guides }) }, add: { corners: grids }, set: { bpm_range } });
});

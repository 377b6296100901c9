// What a person can show on a scan's page: two lines of known rate, two points of known time, or a grid's corners.

import { element, numberField, shape } from "../dom.js";
import { state } from "../state.js";

const CORNERS = ["top left", "top right", "bottom right", "bottom left"];
const RULED_BPM = 10;
const MAX_RULED_LINES = 200;

export const percent = (share) => `${100 * share}%`;
const bold = (words) => element("b", {}, words);
const given = () => state.corrections.value;

const line = ([x1, y1], [x2, y2], kind) =>
  shape("line", { x1: percent(x1), y1: percent(y1), x2: percent(x2), y2: percent(y2), class: kind });

function caption([x, y], value, unit) {
  const node = shape("text", { x: percent(x), y: percent(y), dx: 14, dy: -8 });
  node.textContent = Number.isFinite(value) ? `${value} ${unit}` : "";
  return node;
}

const valueField = (label, figure, name, index, limits) =>
  numberField(label, `${name}${index}`, figure[name], {
    ...limits,
    oninput: ({ target }) => (figure[name] = target.valueAsNumber),
  });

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

const scaleIn = ({ elements }) => [elements.low.valueAsNumber, elements.high.valueAsNumber];

/** A line for each minute and each 10 bpm. If the figures are right, they fall on the printed lines. */
function ruling(grid, [low, high]) {
  const at = perspective(grid.points);
  const shares = (steps) =>
    Array.from({ length: steps < MAX_RULED_LINES ? Math.ceil(steps) : 0 }, (_, index) => index / steps);
  return [
    ...shares(grid.minutes).map((u) => line(at(u, 0), at(u, 1), "ruled")),
    ...shares((high - low) / RULED_BPM).map((v) => line(at(0, 1 - v), at(1, 1 - v), "ruled")),
  ];
}

const lines = {
  title: "Two lines",
  pointCount: 1,
  figuresPerRow: 2,
  hint: "Lines that are far apart give the surest scale.",
  done: "Drag a point to adjust it, and type the heart rate of each line.",
  stored: () => given().rate_lines.map(({ page, point, bpm }) => ({ page, points: [point], bpm })),
  prompt: (figure, figures) => [
    "Click on ",
    bold(figures.indexOf(figure) % 2 ? "a second line" : "a line"),
    " of the heart-rate grid whose value you know, and type that value.",
  ],
  outline: ({ points, bpm }) => points.map((point) => caption(point, bpm, "bpm")),
  field: (figure, index) => valueField(`Line ${index + 1}, bpm`, figure, "bpm", index, state.library.limits.bpm),
  fault: ([first, second]) => first.bpm && first.bpm === second.bpm && "The two lines must have different values.",
  change: (figures) => ({
    set: { bpm_range: null, rate_lines: figures.map(({ page, points, bpm }) => ({ page, point: points[0], bpm })) },
  }),
};

const span = {
  title: "Two points in time",
  pointCount: 2,
  figuresPerRow: 1,
  hint: "Two printed times, or the ends of a printed minute. Points that are far apart give the surest speed.",
  done: "Drag a point to adjust it, and type the minutes between the two.",
  stored: () => given().time_spans,
  prompt: ({ points }) => [
    "Click ",
    bold(points.length ? "a later point" : "a point"),
    " on the strip whose time you know.",
  ],
  outline: ({ points, minutes }) =>
    points.length === 2 && [line(...points, "edge"), caption(points[0], minutes, "min")],
  field: (figure, index, { length }) =>
    valueField(
      length > 1 ? `Minutes in row ${index + 1}` : "Minutes between",
      figure,
      "minutes",
      index,
      state.library.limits.minutes,
    ),
  fault: (figures) =>
    figures.some(({ points }) => String(points[0]) === String(points[1])) && "Drag the two points apart.",
  change: (figures) => ({ set: { speed_cm_min: null, time_spans: figures } }),
};

const corners = {
  title: "Four corners",
  pointCount: CORNERS.length,
  figuresPerRow: 1,
  hint: "Count the minutes from the printed times, or divide the length in cm by the speed.",
  done: "Drag a corner to adjust it. With the right figures, the blue lines mark each minute and each 10 bpm.",
  stored: () => given().corners,
  prompt: ({ points }) => [
    "Click the ",
    bold(CORNERS[points.length]),
    " corner of the heart-rate grid, as the strip is read.",
  ],
  outline(grid, form) {
    const { points } = grid;
    const closed = points.length === CORNERS.length;
    const edges = points.map((point, index) => (index > 0 || closed) && line(points.at(index - 1), point, "edge"));
    return [closed && clockwise(grid) && ruling(grid, scaleIn(form)), edges];
  },
  sharedFields() {
    const [low, high] = given().bpm_range ?? state.record.scan?.calibration.bpm_range ?? [];
    const { bpm } = state.library.limits;
    return [numberField("Bottom line, bpm", "low", low, bpm), numberField("Top line, bpm", "high", high, bpm)];
  },
  field: (grid, index, { length }) =>
    valueField(
      length > 1 ? `Minutes in row ${index + 1}` : "Minutes across",
      grid,
      "minutes",
      index,
      state.library.limits.minutes,
    ),
  fault(grids, form) {
    const [low, high] = scaleIn(form);
    if (!grids.every(clockwise)) return "The corners must go clockwise from the top left. Drag them, or start again.";
    return high <= low && "The top line is the higher rate.";
  },
  change(grids, form) {
    const outlines = (some) => JSON.stringify(some.map((grid) => grid.points));
    const moved = outlines(given().corners) !== outlines(grids);
    const set = { corners: grids, bpm_range: scaleIn(form), rate_lines: [], time_spans: [] };
    return { set: { ...set, ...(moved && ON_THE_OLD_GRID) } };
  },
};

/** Erasures and guides are fractions of a grid, and would land on other ink in a new one. */
export const ON_THE_OLD_GRID = { erasures: [], guides: [], frames: [] };

export const MEASURES = { lines, span, corners };

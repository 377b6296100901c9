// The straightened picture of a scan, under the trace that was read from it.

import { figure } from "../format.js";
import { contains } from "../marks.js";
import { band, box, onScreen, stroke, text, trace } from "../paint.js";
import { askedNow, state } from "../state.js";
import { axisOf, piecesOf, pointsOfGuide, pxOf, spanOfErasure, spanOfStrip, stripAt, valueAt } from "../strips.js";
import { GUTTER_PX, repaint, view, xOf } from "../viewport.js";
import { clearGutter, drawNumbers, fhrScale, TOCO_SCALE } from "./paper.js";
import { sampleAt } from "./signals.js";

const KEPT_TILES = 60;
const GUIDE_WIDTH_PX = 12;
const DOUBT_BAR_PX = 6;
const LABEL_PX = 18;
const VEIL_OPACITY = 0.25; // a blue line cannot be told from black ink under it

const tiles = new Map();

function tile(strip, index) {
  const address = `api/items/${state.itemId}/strips/${strip.index}/tiles/${index}?checksum=${strip.checksum}`;
  const image = tiles.get(address) ?? Object.assign(new Image(), { onload: repaint, src: address });
  tiles.delete(address);
  tiles.set(address, image);
  if (tiles.size > KEPT_TILES) tiles.delete(tiles.keys().next().value);
  return image;
}

const strips = () => state.record.scan.strips;
const zoomOf = (strip, height) => height / strip.height_px;
// A pixel's centre is at its index, and so half a pixel inside its edge.
const yOfStrip = (strip, channel, height) => (value) =>
  (pxOf(axisOf(strip, channel), value) + 0.5) * zoomOf(strip, height);

/** The paper under one straight piece of a strip's time axis. */
function drawPiece(context, strip, piece, height) {
  const { tile_px } = state.record.scan;
  const edge = (column) => Math.round(xOf(valueAt(piece, column - 0.5)) * devicePixelRatio) / devicePixelRatio;
  const [from, to] = [Math.max(xOf(piece.low), GUTTER_PX), xOf(piece.high)];
  context.save();
  context.beginPath();
  context.rect(from, 0, to - from, height);
  context.clip();
  context.imageSmoothingQuality = "high";
  for (let first = 0; first < strip.width_px; first += tile_px) {
    const [left, right] = [edge(first), edge(Math.min(first + tile_px, strip.width_px))];
    if (right < 0 || left > view.width_px * 1.5) continue;
    const image = tile(strip, first / tile_px);
    if (image.naturalWidth) context.drawImage(image, left, 0, right - left, height);
  }
  context.restore();
}

function drawPicture(context, strip, height) {
  for (const piece of piecesOf(strip.time).filter(({ low, high }) => onScreen([low, high]))) {
    if (piece.low_px !== piece.high_px) drawPiece(context, strip, piece, height);
    else band(context, [piece.low, piece.high], height, "excluded", ["The recorder was stopped", "stop"]);
  }
}

/** The lines that were taken as the bottom and the top of the scale, since a wrong choice moves every rate. */
function drawScaleEnds(context, strip, height) {
  const [left, right] = [Math.max(xOf(strip.time.low), GUTTER_PX), xOf(strip.time.high)];
  for (const [name, bpm] of [
    ["Bottom", strip.bpm.low],
    ["Top", strip.bpm.high],
  ]) {
    const y = yOfStrip(strip, "fhr", height)(bpm);
    const words = `${name} line: ${Math.round(bpm)} bpm`;
    context.beginPath();
    context.moveTo(left, y);
    context.lineTo(right, y);
    stroke(context, "accent", 1.5, [7, 5]);
    const [width, middle] = [context.measureText(words).width + 12, Math.max(y, LABEL_PX / 2)];
    // A label could hide the very print that tells the time.
    if (right - left < 2 * width || ["speed", "span"].includes(askedNow()?.kind)) continue;
    box(context, "accent", left, middle - LABEL_PX / 2, width, LABEL_PX);
    text(context, words, left + 6, middle, "surface");
  }
}

function drawTraces(context, strip, height) {
  const { raw, other, maternal, toco } = state.record.signals;
  const yOf = yOfStrip(strip, "fhr", height);
  trace(context, maternal, yOf, "maternal", 1.4, spanOfStrip(strip));
  trace(context, other, yOf, "other-heart", 1.4, spanOfStrip(strip));
  trace(context, raw, yOf, "extracted", 1.4, spanOfStrip(strip));
  if (strip.toco) trace(context, toco, yOfStrip(strip, "toco", height), "extracted", 1.4, spanOfStrip(strip));
}

function drawErasure(context, strip, channel, [start_s, end_s], height) {
  const axis = axisOf(strip, channel);
  const [top, bottom] = [axis.high, axis.low].map(yOfStrip(strip, channel, height));
  const [left, right] = [xOf(start_s), xOf(end_s)];
  box(context, "excluded", left, top, right - left, bottom - top, 0.25);
  context.beginPath();
  context.rect(left, top, right - left, bottom - top);
  stroke(context, "excluded", 1, [4, 3]);
  if (Math.abs(right - left) > 40) text(context, "Erased", (left + right) / 2, bottom - 12, "ink", "center");
}

function drawGuide(context, strip, channel, points, height) {
  const yOf = yOfStrip(strip, channel, height);
  context.beginPath();
  for (const [time_s, value] of [points[0], ...points]) context.lineTo(xOf(time_s), yOf(value));
  Object.assign(context, { globalAlpha: 0.3, lineCap: "round", lineJoin: "round" });
  stroke(context, "guide", GUIDE_WIDTH_PX);
  Object.assign(context, { globalAlpha: 1, lineCap: "butt", lineJoin: "bevel" });
}

function drawCorrections(context, strip, height) {
  const { erasures, guides } = state.corrections.value;
  const here = (mark) => mark.strip === strip.index && axisOf(strip, mark.channel);
  for (const erasure of erasures.filter(here))
    drawErasure(context, strip, erasure.channel, spanOfErasure(strip, erasure), height);
  for (const guide of guides.filter(here))
    drawGuide(context, strip, guide.channel, pointsOfGuide(strip, guide), height);
}

function drawDraft(context, height) {
  const { channel, points } = state.draft;
  const pointer = view.pointer?.pane.pointAt(view.pointer);
  const strip = stripAt(strips(), points[0][0]);
  const line = pointer?.channel ? [...points, [pointer.time_s, pointer.valueOn(channel)]] : points;
  if (state.tool === "erase") drawErasure(context, strip, channel, [line[0][0], line.at(-1)[0]], height);
  else drawGuide(context, strip, channel, line, height);
}

const reviewSpans = () =>
  state.record.scan.warnings.filter((warning) => warning.needs_review).flatMap((warning) => warning.spans_s);

function drawDoubts(context, height) {
  for (const span of reviewSpans().filter(onScreen)) band(context, span, height, "doubt", [], 0.16);
  for (const [start_s, end_s] of state.record.scan.doubtful_spans_s.filter(onScreen)) {
    box(context, "doubt", xOf(start_s), 0, Math.max(2, xOf(end_s) - xOf(start_s)), DOUBT_BAR_PX);
  }
}

function drawAxes(context, height) {
  const strip = stripAt(strips(), view.start_s);
  clearGutter(context, height);
  drawNumbers(
    context,
    { ...fhrScale(), low: strip.bpm.low, high: strip.bpm.high },
    yOfStrip(strip, "fhr", height),
    height,
  );
  if (!strip.toco) return;
  // The scale of a panel that was only partly found may reach into the heart rate's.
  const high = Math.min(TOCO_SCALE.high, valueAt(strip.toco, strip.bpm.low_px));
  drawNumbers(context, { ...TOCO_SCALE, high, heavy: 25 }, yOfStrip(strip, "toco", height), height);
}

export function picturePane(tool = null) {
  return {
    title: "Scan",
    tool,
    /** The picture keeps its own proportions when it is shown at its own speed. */
    height_cm() {
      const [{ height_px }] = strips();
      const time = piecesOf(strips()[0].time).find((piece) => piece.low_px !== piece.high_px);
      const minutesPerPx = (time.high - time.low) / 60 / (time.high_px - time.low_px);
      return height_px * minutesPerPx * state.record.scan.calibration.speed_cm_min;
    },
    locate(time_s, y, height) {
      const strip = stripAt(strips(), time_s);
      const row = y / zoomOf(strip, height) - 0.5;
      const channel = strip.toco && row > (strip.bpm.low_px + strip.toco.high_px) / 2 ? "toco" : "fhr";
      return { channel, valueOn: (wanted) => valueAt(axisOf(strip, wanted) ?? strip.bpm, row) };
    },
    draw(context, height) {
      const shown = strips().filter((strip) => onScreen(spanOfStrip(strip)));
      shown.forEach((strip) => drawPicture(context, strip, height));
      if (!state.traceHidden) {
        box(context, "surface", 0, 0, view.width_px, height, VEIL_OPACITY);
        drawDoubts(context, height);
        shown.forEach((strip) => drawCorrections(context, strip, height));
        shown.forEach((strip) => drawScaleEnds(context, strip, height));
        shown.forEach((strip) => drawTraces(context, strip, height));
      }
      if (tool && state.draft) drawDraft(context, height);
      drawAxes(context, height);
    },
    describe({ time_s, channel, valueOn }) {
      const { raw, toco, confidence } = state.record.signals;
      const bpm = sampleAt(raw, time_s);
      const doubts = state.record.scan.warnings.filter(({ spans_s }) => spans_s.some((span) => contains(span, time_s)));
      return [
        ["FHR", bpm ? figure(bpm, "bpm") : "no signal"],
        bpm && ["Confidence", figure(100 * sampleAt(confidence, time_s), "%")],
        toco && ["TOCO", figure(sampleAt(toco, time_s))],
        ["Pointer", figure(valueOn(channel), channel === "fhr" ? "bpm" : "")],
        ...doubts.map(({ code }) => ["Warning", code.replaceAll(/[-_]/g, " ")]),
      ];
    },
  };
}

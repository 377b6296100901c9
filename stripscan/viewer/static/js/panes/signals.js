// The panes of signals: the heart rate as a method or an expert reads it, and the contractions.

import { figure, length } from "../format.js";
import { contains, heightAt, inOrder, MARKS } from "../marks.js";
import { band, dot, hatch, onScreen, shade, stroke, text, trace } from "../paint.js";
import { leadingAnalysis, state } from "../state.js";
import { clamp, duration_s, SAMPLE_RATE_HZ, xOf } from "../viewport.js";
import { sentence } from "../words.js";
import { clearGutter, drawGrid, drawNumbers, fhrScale, TOCO_SCALE } from "./paper.js";

const POINT_RADIUS_PX = 4.5;
const MOVEMENT_INSET_PX = 8;
const SHORT_TYPES = { variable: ["var."], "atypical variable": ["atypical", "atyp."], prolonged: ["prol."] };

const spanOf = (event) => [event.start_s, event.end_s];
export const sampleAt = (samples, time_s) =>
  samples?.[Math.min(samples.length - 1, Math.round(time_s * SAMPLE_RATE_HZ))];
// As on paper, the pen stays at the edge while a value is off the scale.
const yOfScale =
  ({ low, high }, height) =>
  (value) =>
    clamp((height * (high - value)) / (high - low), 0.5, height - 0.5);

/** What the panes that are drawn on the CTG grid share. */
function onPaper(scale, drawContent) {
  return {
    height_cm: () => scale().height_cm,
    locate(_, y, height) {
      const { low, high } = scale();
      return { value: high - (y / height) * (high - low), yOf: yOfScale(scale(), height) };
    },
    draw(context, height) {
      const yOf = yOfScale(scale(), height);
      drawGrid(context, scale(), yOf, height);
      drawContent(context, yOf, height);
      clearGutter(context, height);
      drawNumbers(context, scale(), yOf, height);
    },
  };
}

function drawHearts(context, yOf) {
  const { raw, bridged, other, maternal } = state.record.signals;
  trace(context, maternal, yOf, "maternal", 1);
  trace(context, other, yOf, "other-heart", 1);
  trace(context, bridged, yOf, "bridged", 1);
  trace(context, raw, yOf, "ink", 1);
}

function describeHearts(time_s, baseline) {
  const { raw, bridged, other, maternal } = state.record.signals;
  const measured = sampleAt(raw, time_s);
  const filled = sampleAt(bridged, time_s);
  return [
    ["FHR", measured ? figure(measured, "bpm") : filled ? `${figure(filled, "bpm")} (bridged)` : "no signal"],
    baseline && ["Baseline", figure(baseline, "bpm")],
    other && ["Other heart", figure(sampleAt(other, time_s), "bpm")],
    maternal && ["Mother", figure(sampleAt(maternal, time_s), "bpm")],
    describeToco(time_s),
  ];
}

const describeToco = (time_s) =>
  state.record.signals.toco && ["TOCO", figure(sampleAt(state.record.signals.toco, time_s))];

/** A method's events, as {span, colour, labels, name, size}. */
export function eventsOf(analysis) {
  const rises = analysis.accelerations.map((event) => {
    const size = `+${figure(event.height_bpm, "bpm")}, ${length(event.duration_s)}`;
    return { span: spanOf(event), colour: "acceleration", labels: ["A"], name: "Acceleration", size };
  });
  const falls = analysis.decelerations.map((event) => {
    const type = event.types[state.guideline];
    const size = `−${figure(event.depth_bpm, "bpm")}, ${length(event.duration_s)}`;
    const [labels, name] = type
      ? [[type, ...(SHORT_TYPES[type] ?? []), "D"], sentence(`${type} deceleration`)]
      : [["D"], "Deceleration"];
    return { span: spanOf(event), colour: "deceleration", labels, name, size };
  });
  return [...rises, ...falls].sort((a, b) => a.span[0] - b.span[0]);
}

export const falseSignalIn = (analysis) =>
  (analysis?.episodes?.false_signal ?? []).map((stretch) => ({
    span: spanOf(stretch),
    colour: "false-signal",
    name: stretch.firm ? "Not the baby’s heart rate" : "Perhaps not the baby’s heart rate",
    size: analysis.keep_false_signal ? "kept in the reading" : "left out of the reading",
  }));

function drawFalseSignal(context, analysis, yOf, height) {
  for (const { span, colour, name } of falseSignalIn(analysis).filter(({ span }) => onScreen(span))) {
    band(context, span, height, colour, [name, "false?", "?"], 0.04);
    hatch(context, span, height, colour);
    trace(context, state.record.signals.raw, yOf, colour, 1.6, span);
  }
}

/** The heart rate alone, for a reader who is to see no finding. */
export const signalPane = () => ({ title: "Heart rate", ...onPaper(fhrScale, drawHearts), describe: () => [] });

export function methodPane(method) {
  const analysis = () => (state.analyses[method]?.baseline_samples ? state.analyses[method] : null);
  return {
    title: method,
    ...onPaper(fhrScale, (context, yOf, height) => {
      const baseline = analysis()?.baseline_samples;
      for (const { span, colour, labels } of baseline ? eventsOf(analysis()) : []) {
        if (!onScreen(span)) continue;
        band(context, span, height, colour, labels, 0.05);
        shade(context, state.record.signals.bridged, (index) => baseline[index], span, yOf, colour, 0.35);
      }
      drawHearts(context, yOf);
      drawFalseSignal(context, analysis(), yOf, height);
      trace(context, baseline, yOf, "baseline", 2);
      for (const { time_s } of analysis()?.movements ?? [])
        text(context, "▲", xOf(time_s), height - MOVEMENT_INSET_PX, "movement", "center");
    }),
    describe({ time_s }) {
      const all = analysis() ? [...eventsOf(analysis()), ...falseSignalIn(analysis())] : [];
      const events = all.filter(({ span }) => contains(span, time_s));
      return [
        ...describeHearts(time_s, sampleAt(analysis()?.baseline_samples, time_s)),
        ...events.map(({ name, size }) => [name, size]),
      ];
    },
  };
}

function drawMarks(context, annotation, points, yOf, height) {
  const levelAt = (index) => heightAt(points, index / SAMPLE_RATE_HZ);
  for (const { field, key, name, colour, shaded } of MARKS) {
    for (const span of annotation[field].filter(onScreen)) {
      band(context, span, height, colour, [name, key], shaded ? 0.08 : 0.2);
      if (shaded && points.length) shade(context, state.record.signals.bridged, levelAt, span, yOf, colour, 0.35);
    }
  }
}

/** An expert's analysis, which a tool makes editable. */
export function annotationPane(title, annotation, tool = null) {
  const marksOf = (field) => annotation()[field];
  const points = () => inOrder(annotation().baseline_points);
  return {
    title,
    tool,
    ...onPaper(fhrScale, (context, yOf, height) => {
      const line = points();
      drawMarks(context, annotation(), line, yOf, height);
      drawHearts(context, yOf);
      if (line.length === 0) return;
      context.beginPath();
      for (const [time_s, bpm] of [[0, line[0][1]], ...line, [duration_s(), line.at(-1)[1]]])
        context.lineTo(xOf(time_s), yOf(bpm));
      stroke(context, "baseline", 2);
      for (const [time_s, bpm] of tool ? line : []) {
        if (onScreen([time_s, time_s])) dot(context, xOf(time_s), yOf(bpm), POINT_RADIUS_PX, "baseline");
      }
    }),
    describe({ time_s, value }) {
      const marks = MARKS.flatMap(({ field, name }) =>
        marksOf(field)
          .filter((span) => contains(span, time_s))
          .map(([start_s, end_s]) => [name, length(end_s - start_s)]),
      );
      return [
        ...describeHearts(time_s, heightAt(points(), time_s)),
        ...marks,
        tool && ["Pointer", figure(value, "bpm")],
      ];
    },
  };
}

export function tocoPane() {
  const contractions = () => leadingAnalysis()?.contractions ?? [];
  return {
    title: "TOCO",
    ...onPaper(
      () => TOCO_SCALE,
      (context, yOf) => {
        const { toco } = state.record.signals;
        for (const span of contractions().map(spanOf).filter(onScreen))
          shade(context, toco, () => 0, span, yOf, "contraction", 0.22);
        trace(context, toco, yOf, "ink", 1);
      },
    ),
    describe({ time_s }) {
      const contraction = contractions().find((event) => contains(spanOf(event), time_s));
      return [
        ...describeHearts(time_s),
        contraction && ["Contraction", length(contraction.end_s - contraction.start_s)],
      ];
    },
  };
}

// The side panel for reading: the category, its reasons, and the figures behind them.

import { button, element, facts, hint, pill, section, segments } from "../dom.js";
import { categoryName, figure, message, named, sentence, tone } from "../format.js";
import { eventsOf } from "../panes/signals.js";
import { isMethod, leadingAnalysis, shownPanes, state, update } from "../state.js";
import { reveal } from "../viewport.js";
import { timedList, timedRow } from "./parts.js";

const LEGEND = [
  ["ink line", "Signal"],
  ["bridged line", "Bridged"],
  ["baseline line", "Baseline"],
  ["acceleration", "Acceleration"],
  ["deceleration", "Deceleration"],
  ["contraction", "Contraction"],
];

const SHOWN_REASONS = 5;

/** A reason leads to its place on the trace, so that it can be checked there. */
function reason({ text, severity, start_s, end_s }) {
  const words =
    start_s === undefined
      ? message(text)
      : button(message(text), () => reveal(start_s, end_s), { title: "Show on the trace" });
  return element("li", { class: tone(severity) }, words);
}

const reasons = (findings) => element("ul", { class: "reasons" }, findings.map(reason));

const folded = (title, findings, open = false) =>
  findings.length > 0 &&
  element("details", { open }, element("summary", {}, `${title} (${findings.length})`), reasons(findings));

function category(analysis) {
  const { category, severity, provisional, findings, not_judged } = analysis.classification[state.guideline];
  const graded = findings.filter(({ text }) => !not_judged.includes(text));
  const doubts = not_judged.map((text) => findings.find((finding) => finding.text === text) ?? { text });
  const basis = provisional
    ? `What can be seen suggests: ${categoryName(provisional)}`
    : `Whole recording · method: ${analysis.method}`;
  const guidelines = Object.keys(analysis.classification).map((name) => [name, name.toUpperCase()]);
  const unchecked = state.record.status === "review" && pill("From a scan that needs review", "warn");
  return section(
    "Reading",
    segments("Guideline", guidelines, state.guideline, (guideline) => update({ guideline })),
    element("div", { class: `verdict ${tone(severity)}` }, element("strong", {}, categoryName(category)), basis),
    unchecked,
    reasons(graded.slice(0, SHOWN_REASONS)),
    folded("More reasons", graded.slice(SHOWN_REASONS)),
    folded("Not judged", doubts, severity === null || doubts.length <= 2),
  );
}

function figures(analysis) {
  const { baseline_bpm, row_histogram_bpm, variability, short_term_variation, uterine_activity, signal_loss } =
    analysis;
  return section(
    "Figures",
    facts([
      ["Baseline", figure(baseline_bpm, "bpm")],
      ["Row-histogram baseline", figure(row_histogram_bpm, "bpm")],
      ["Variability", figure(variability.bpm, "bpm")],
      ["Short-term variation", figure(short_term_variation.ms, "ms", 1)],
      ["Accelerations", String(analysis.accelerations.length)],
      ["Decelerations", String(analysis.decelerations.length)],
      [
        "Contractions in 10 min",
        uterine_activity.usable ? figure(uterine_activity.per_10_min, "", 1) : "no usable TOCO",
      ],
      ["Signal loss", figure(100 * signal_loss, "%")],
    ]),
    variability.note && hint(`Variability is ${variability.note}.`),
    short_term_variation.note && hint(`Short-term variation is ${short_term_variation.note}.`),
  );
}

function events(analysis) {
  const episodes = Object.entries(analysis.episodes).flatMap(([kind, spans]) =>
    spans.map(({ start_s, end_s }) => ({ colour: "unreliable", name: named(kind), span: [start_s, end_s] })),
  );
  const all = [...eventsOf(analysis), ...episodes].sort((a, b) => a.span[0] - b.span[0]);
  return (
    all.length > 0 && section("Events", timedList(all.map(({ colour, name, span }) => timedRow(colour, name, span))))
  );
}

function legend() {
  const { other, maternal } = state.record.signals;
  const entries = [
    ...LEGEND,
    other && ["other-heart line", "Other heart"],
    maternal && ["maternal line", "Mother"],
  ].filter(Boolean);
  const entry = ([swatch, words]) => element("span", {}, element("i", { class: `swatch ${swatch}` }), words);
  return element("section", { class: "legend" }, entries.map(entry));
}

export function readingPanel() {
  const analysis = leadingAnalysis();
  if (!shownPanes().some(isMethod)) return section("Reading", hint("Add a method's pane to see its reading."));
  if (!analysis || analysis.error) return section("Reading", hint(analysis ? sentence(analysis.error) : "Analysing…"));
  return [category(analysis), figures(analysis), legend(), events(analysis)];
}

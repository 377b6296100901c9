// The side panel for reading: the category, its reasons, and the figures behind them.

import { button, chooser, element, facts, hint, pill, section } from "../dom.js";
import { figure, length, tone } from "../format.js";
import { eventsOf, falseSignalIn } from "../panes/signals.js";
import { choose } from "../session.js";
import { isMethod, leadingAnalysis, shownPanes, state, update } from "../state.js";
import { correct } from "../tools/correct.js";
import { reveal } from "../viewport.js";
import { categoryName, HEARTS, named, sentence } from "../words.js";
import { timedList, timedRow, warningList } from "./parts.js";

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
      ? sentence(text)
      : button(sentence(text), () => reveal(start_s, end_s), { title: "Show on the trace" });
  return element("li", { class: tone(severity) }, words);
}

const reasons = (findings) => element("ul", { class: "reasons" }, findings.map(reason));

const folded = (title, findings, open = false) =>
  findings.length > 0 &&
  element("details", { open }, element("summary", {}, `${title} (${findings.length})`), reasons(findings));

/** While the speed is assumed: what the category would be at each. */
function bySpeed({ by_speed }) {
  const row = ({ speed_cm_min, duration_s, categories }) => [
    `At ${speed_cm_min} cm/min (${length(duration_s)})`,
    categoryName(categories[state.guideline]),
  ];
  return by_speed && facts(by_speed.map(row));
}

function falseSignal(analysis) {
  const total_s = falseSignalIn(analysis).reduce((sum, { span }) => sum + span[1] - span[0], 0);
  if (total_s === 0 && !analysis.keep_false_signal) return null;
  const onchange = ({ target }) => choose({ keepFalseSignal: target.checked });
  const box = element("input", { type: "checkbox", checked: analysis.keep_false_signal, onchange });
  return section(
    "False signal",
    total_s > 0 &&
      hint(`The hatched ${length(total_s)} look like the mother’s heart rate, or half or double the baby’s.`),
    element("label", { class: "tick" }, box, "Keep it in the reading"),
  );
}

/** Looking at another heart, or with the false signal, changes a study's results only when the person says so. */
function choicesForResults() {
  if (!state.library.is_batch) return null;
  const stored = state.corrections.value;
  const store = async (channel, keep_false_signal) => {
    const { itemId } = state;
    await correct({ set: { channel, keep_false_signal } });
    if (state.itemId === itemId) update({ channel: null, keepFalseSignal: null });
  };
  const use = () => store(state.channel ?? stored.channel, state.keepFalseSignal ?? stored.keep_false_signal);
  const forget = button("Reset", () => store(null, null), { class: "link" });
  if (state.channel !== null || state.keepFalseSignal !== null)
    return section(
      "Your choice",
      hint("The heart or the false signal that you chose holds only here so far."),
      button("Use it in the results", use, { class: "primary", disabled: Boolean(state.busy) }),
    );
  const words = [
    stored.channel && `the ${HEARTS[stored.channel].toLowerCase()}`,
    stored.keep_false_signal !== null && `false signal ${stored.keep_false_signal ? "kept" : "left out"}`,
  ].filter(Boolean);
  return words.length > 0 && section("Your choice", hint(`The results have ${words.join(", with ")}. `, forget));
}

function nonStressTest({ gestation_weeks, non_stress_test }) {
  const days = Math.round(7 * gestation_weeks);
  const value = state.gestation ?? (days ? `${Math.floor(days / 7)}+${days % 7}` : "");
  const onchange = ({ target }) => choose({ gestation: target.value.trim() || null });
  const field = element("input", {
    name: "gestation",
    value,
    placeholder: "such as 34+3",
    autocomplete: "off",
    onchange,
  });
  const { result, reason: why, remarks } = (gestation_weeks && non_stress_test) || {};
  const colour = { reactive: "good", "non-reactive": "warn" }[result] ?? "unknown";
  return section(
    "Before labour: non-stress test",
    element("label", {}, "Gestation, weeks", field),
    result && [
      element("div", { class: `verdict ${colour}` }, element("strong", {}, sentence(result)), sentence(why)),
      reasons(remarks.map((text) => ({ text }))),
      state.gestation &&
        state.library.is_batch &&
        hint("This holds only here. For the study’s table, give the gestation in a table of details."),
    ],
  );
}

function category(analysis) {
  const { category, severity, provisional, findings, not_judged, without_false_signal, warnings } =
    analysis.classification[state.guideline];
  const graded = findings.filter(({ text }) => !not_judged.includes(text));
  const doubts = not_judged.map((text) => findings.find((finding) => finding.text === text) ?? { text });
  const basis = provisional ? `What can be seen suggests: ${categoryName(provisional)}` : "For the whole recording";
  const guidelines = Object.entries(state.library.guidelines);
  const unchecked = state.record.status === "review" && pill("This recording still needs review", "warn");
  return section(
    "Reading",
    chooser("Guideline", guidelines, state.guideline, (guideline) => update({ guideline })),
    element("div", { class: `verdict ${tone(severity)}` }, element("strong", {}, categoryName(category)), basis),
    unchecked,
    without_false_signal && hint(`Without the doubtful stretches: ${categoryName(without_false_signal)}.`),
    bySpeed(analysis),
    warningList(warnings),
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
      ["Commonest level", figure(row_histogram_bpm, "bpm")],
      ["Variability", figure(variability.bpm, "bpm")],
      ["Short-term variation", figure(short_term_variation.ms, "ms", 1)],
      ["Accelerations", String(analysis.accelerations.length)],
      ["Decelerations", String(analysis.decelerations.length)],
      ["Deceleration area", figure(analysis.deceleration_area.beats, "beats")],
      analysis.movements.length > 0 && ["Movements marked", String(analysis.movements.length)],
      [
        "Contractions in 10 min",
        uterine_activity.usable ? figure(uterine_activity.per_10_min, "", 1) : "no usable TOCO",
      ],
      ["Signal loss", figure(100 * signal_loss, "%")],
    ]),
    hint("The commonest level (row-histogram) is the rate where the trace spends most time: a check on the baseline."),
    variability.note && hint(`Variability is ${variability.note}.`),
    short_term_variation.note && hint(`Short-term variation is ${short_term_variation.note}.`),
  );
}

function events(analysis) {
  const episodes = Object.entries(analysis.episodes)
    .filter(([kind]) => kind !== "false_signal")
    .flatMap(([kind, spans]) =>
      spans.map(({ start_s, end_s }) => ({ colour: "unreliable", name: named(kind), span: [start_s, end_s] })),
    );
  const all = [...eventsOf(analysis), ...falseSignalIn(analysis), ...episodes].sort((a, b) => a.span[0] - b.span[0]);
  return (
    all.length > 0 && section("Events", timedList(all.map(({ colour, name, span }) => timedRow(colour, name, span))))
  );
}

function legend(analysis) {
  const { other, maternal } = state.record.signals;
  const entries = [
    ...LEGEND,
    other && ["other-heart line", "Other heart"],
    maternal && ["maternal line", "Mother"],
    falseSignalIn(analysis).length > 0 && ["false-signal", "False signal"],
    analysis.movements.length > 0 && ["movement", "Movement"],
  ].filter(Boolean);
  const entry = ([swatch, words]) => element("span", {}, element("i", { class: `swatch ${swatch}` }), words);
  return element("section", { class: "legend" }, entries.map(entry));
}

export function readingPanel() {
  const analysis = leadingAnalysis();
  if (!shownPanes().some(isMethod)) return section("Reading", hint("Add a method's pane to see its reading."));
  if (!analysis) return section("Reading", hint("Analysing…"));
  if (analysis.error) return [choicesForResults(), section("Reading", hint(sentence(analysis.error)))];
  const [test, details] = [nonStressTest(analysis), [falseSignal(analysis), figures(analysis), legend(analysis)]];
  const middle = analysis.gestation_weeks ? [test, details] : [details, test];
  return [choicesForResults(), category(analysis), middle, events(analysis)];
}

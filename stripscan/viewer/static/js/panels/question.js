// The one question that a recording in the review queue asks, and the ways to answer it.

import { button, byId, choice, element, hint, section } from "../dom.js";
import { length } from "../format.js";
import { LightTable } from "../light-table.js";
import { accept, answer, markUnusable, markUsable, nextToReview, separate, skip, waive } from "../review.js";
import { itemAt, pageAddresses, report, setMode } from "../session.js";
import { askedNow, openItem, state, update } from "../state.js";
import { calibrate } from "../tools/calibrate.js";
import { counted, sentence } from "../words.js";
import { timeLinks } from "./parts.js";

const COMMON_SCALES = [
  [50, 210],
  [30, 240],
];
const LISTED_ALIKE = 30;

const wholePage = new LightTable(byId("whole-page").querySelector(".light-table"));

async function showWholePage() {
  byId("whole-page").showModal();
  await wholePage.show(await pageAddresses());
}

// The second half of a double click would answer the next question unseen.
const isFirstClick = ({ detail }) => detail < 2;

const others = () => (state.forAll ? askedNow().alike : []);

/** Monitors that print on the same paper may still be set differently, so this is never ticked beforehand. */
function forAll() {
  const { alike } = askedNow();
  if (alike.length === 0) return null;
  const onchange = ({ target }) => update({ forAll: target.checked });
  const names = alike.slice(0, LISTED_ALIKE).map((id) => itemAt(id).name);
  return [
    element(
      "label",
      { class: "tick" },
      element("input", { type: "checkbox", checked: state.forAll, onchange }),
      `Give my answer to the ${counted(alike.length, "other waiting scan")} on this kind of paper too`,
    ),
    state.forAll && hint(names.join(", "), alike.length > LISTED_ALIKE && ` and ${alike.length - LISTED_ALIKE} more`),
  ];
}

/** Each of a question's `answers` is [words, small print, action, key]. */
const QUESTIONS = {
  speed({ scan, duration_s }) {
    const { speed_cm_min } = scan.calibration;
    const speeds = [...new Set([1, 2, 3, ...scan.plausible_speeds_cm_min])].sort((a, b) => a - b);
    return {
      title: "How fast did the paper run?",
      help: "Look for a printed speed or clock times on the strip.",
      before: forAll(),
      answers: speeds
        .filter((speed) => scan.plausible_speeds_cm_min.length < 2 || scan.plausible_speeds_cm_min.includes(speed))
        .map((speed) => [
          `${speed} cm/min`,
          `${length((duration_s * speed_cm_min) / speed)} long`,
          () => answer("speed_cm_min", speed, `${speed} cm/min`, others()),
          Number.isInteger(speed) && speed < 10 ? String(speed) : "",
        ]),
      ways: [["Measure between two points…", () => calibrate("span")]],
    };
  },

  span: () => ({
    title: "How long is a stretch of this strip?",
    answers: [["Measure between two points…", "", () => calibrate("span"), "1"]],
    ways: [["The times are right as they are", () => waive("span")]],
  }),

  scale({ scan }) {
    const found = scan.calibration.bpm_range;
    const scales = [found, ...COMMON_SCALES.filter((scale) => String(scale) !== String(found))];
    return {
      title: "What do the two dashed lines stand for?",
      help: "They were taken as the bottom and the top of the heart-rate grid.",
      before: forAll(),
      answers: scales.map(([low, high], index) => [
        `${low} and ${high} bpm`,
        index === 0 && "as shown",
        () => answer("bpm_range", [low, high], `${low}–${high} bpm`, others()),
        String(index + 1),
      ]),
      ways: [["Show two lines that I can read…", () => calibrate("lines")]],
    };
  },

  several: ({ scan }) => ({
    title: "Is this one recording, or several?",
    answers: [
      [`${scan.recording_count} separate recordings`, "", separate, "1"],
      ["One recording", "", () => waive("several"), "2"],
    ],
  }),

  trace: ({ signals }) => ({
    title: "Was this scan read correctly?",
    help: `The blue line should follow the baby’s trace${signals.other ? ", and the orange one a second heart" : ""}. If it does not, correct it below.`,
    answers: [[nextToReview() ? "Accept and next" : "Accept", "", accept, "Enter"]],
  }),

  reading: () => ({
    title: "Can this reading stand?",
    help: "Accepting keeps the reading as it is, with its warning.",
    ways: state.mode === "scan" ? [["See the reading", () => setMode("read")]] : [],
    answers: [[nextToReview() ? "Accept and next" : "Accept", "", accept, "Enter"]],
  }),

  lines: () => ({
    title: "Which heart rates do the lines stand for?",
    help: "Click two lines of the grid whose values you know.",
    answers: [["Show two lines…", "", () => calibrate("lines"), "1"]],
    ways: [["Click the grid’s corners instead…", () => calibrate("corners")]],
  }),

  corners: () => ({
    title: "Where is the heart-rate grid?",
    answers: [["Calibrate by hand", "", () => calibrate("corners"), "1"]],
  }),

  hopeless: ({ page_count }) => ({
    title: "A review cannot help here",
    help: openItem().is_scan ? "If you have the paper, scan it again: flat, in colour, at 200 to 300 dpi." : "",
    answers: [],
    ways: page_count > 0 ? [["Try by hand all the same…", () => calibrate("corners")]] : [],
  }),
};

/** Answer by a key, if the question on show has it. */
export function answerByKey(key) {
  const asked = state.mode !== "annotate" && !state.queueEnded && !state.busy && askedNow();
  const action = asked && QUESTIONS[asked.kind](state.record).answers.find((each) => each[3] === key)?.[2];
  if (action) action();
  return Boolean(action);
}

function askWhyUnusable() {
  const dialog = byId("unusable");
  const { note } = dialog.querySelector("form").elements;
  const asked = askedNow();
  note.value = asked?.kind === "hopeless" || asked?.is_poor ? "The picture is too poor." : "";
  dialog.showModal();
  note.select();
}

export const unusableButton = (attributes = {}) =>
  state.library.is_batch && button("Mark unusable…", askWhyUnusable, attributes);

export function unusableCard() {
  const note = state.record.reason;
  const verdict = element("div", { class: "verdict unknown" }, element("strong", {}, "Unusable"), note);
  const about = hint("It is left out of the results, the agreement report and shared data.");
  return section(
    "Review",
    verdict,
    about,
    button("Use it after all", () => markUsable().catch(report)),
  );
}

export function questionCard() {
  const asked = askedNow();
  const { title, help, before, answers, ways = [] } = QUESTIONS[asked.kind](state.record);
  const isLone = answers.length === 1;
  const option = ([words, small, action, key]) =>
    choice([words, small && element("small", {}, small)], key, (event) => isFirstClick(event) && action(), {
      class: isLone ? "choice primary" : "choice",
      "aria-label": words,
      disabled: Boolean(state.busy),
    });
  const reason = ({ message, spans_s }) => element("li", { class: "warn" }, sentence(message), timeLinks(spans_s));
  const looks = state.record.scan ? [["See the whole page", () => showWholePage().catch(report)]] : [];
  const poor = "This picture is so coarse that a review can do little for it. Scan the paper again if you can.";
  return element(
    "section",
    { id: "question", "data-kind": asked.kind },
    asked.is_poor && element("p", { class: "verdict bad" }, poor),
    element("h2", {}, title),
    element("ul", { class: "reasons" }, asked.doubts.map(reason)),
    help && hint(help),
    before,
    element("div", { class: "choices" }, answers.map(option)),
    [...ways, ...looks].map(([words, action]) => button(words, action, { class: "link" })),
    element(
      "div",
      { class: "row" },
      unusableButton(answers.length === 0 ? { class: "primary" } : {}),
      (state.library.is_batch || nextToReview()) && button("Skip for now", skip),
    ),
  );
}

byId("unusable").addEventListener("submit", ({ target }) =>
  markUnusable(target.elements.note.value.trim()).catch(report),
);
byId("keep-usable").addEventListener("click", () => byId("unusable").close());

// The side panel for checking a scan: its verdict, its calibration, and the tools that correct it.

import { button, element, hint, numberField, section, toolButton } from "../dom.js";
import { isEmpty } from "../marks.js";
import { accept, nextToReview } from "../review.js";
import { open } from "../session.js";
import { askedNow, state, update } from "../state.js";
import { calibrate } from "../tools/calibrate.js";
import { correct, listCorrections } from "../tools/correct.js";
import { ON_THE_OLD_GRID } from "../tools/measures.js";
import { sentence, STATUSES } from "../words.js";
import { savedAs, timedList, timedRow, undoButtons, warningList } from "./parts.js";
import { unusableButton } from "./question.js";

const SOURCES = {
  labels: "read from the printed numbers",
  grid: "inferred from the grid",
  printed: "read from the printed speed",
  timestamps: "read from the printed times",
  marks: "read from the minutes marked",
  given: "set by hand",
  assumed: "assumed",
};
const VERDICTS = {
  ok: "Nothing in this scan was doubtful.",
  accepted: "A person has checked this scan.",
};
// What is measured on the page outranks what is typed, so typing must remove it.
const MEASURED = { speed_cm_min: "time_spans", bpm_range: "rate_lines" };
const INSTRUCTIONS = {
  none: "Drag the paper to move along it. Hold T to see it bare.",
  erase:
    "Drag across a stretch where the blue line is not the trace. It becomes signal loss. A right click takes it back.",
  guide: "Drag roughly along the true trace, or click along it and press Enter. Only ink near your line is read there.",
};

function verdict() {
  const { scan, status } = state.record;
  const [words, tone] = STATUSES[status];
  const next = nextToReview();
  const decide = state.corrections.value.accepted
    ? button("Withdraw acceptance", () => correct({}))
    : !next && button("Accept", accept, { title: "Ctrl+Enter", disabled: Boolean(state.busy) });
  return section(
    "Scan",
    element("div", { class: `verdict ${tone}` }, element("strong", {}, words), VERDICTS[status]),
    warningList(scan.warnings),
    next && button("Next to review", () => open(next.id), { class: "primary" }),
    element("div", { class: "row" }, decide, unusableButton()),
  );
}

/** A form whose values replace one field of the corrections, with a way back to what the paper says. */
function setting(field, source, fields, read) {
  const onsubmit = (event) => {
    event.preventDefault();
    document.activeElement.blur();
    correct({ set: { [field]: read(event.target.elements), [MEASURED[field]]: [] } });
  };
  const reset =
    (state.corrections.value[field] !== null || state.corrections.value[MEASURED[field]].length > 0) &&
    button("Reset", () => correct({ set: { [field]: null, [MEASURED[field]]: [] } }), { class: "link" });
  const row = element("div", { class: "row" }, fields, element("button", {}, source === "assumed" ? "Confirm" : "Set"));
  return element(
    "form",
    { onsubmit, "data-setting": field },
    row,
    (source || reset) && hint(source && `${sentence(SOURCES[source])}. `, reset),
  );
}

function paper() {
  const found = state.record.scan?.calibration ?? {};
  const { speed_cm_min, bpm_range, corners } = state.corrections.value;
  const [low, high] = bpm_range ?? found.bpm_range ?? [];
  const { speed, bpm } = state.library.limits;
  return section(
    "Paper",
    setting(
      "speed_cm_min",
      found.speed_source,
      numberField("Speed, cm/min", "speed", speed_cm_min ?? found.speed_cm_min, speed),
      (form) => form.speed.valueAsNumber,
    ),
    corners.length > 0 && hint("Times come from the minutes given with the corners."),
    !isEmpty(state.annotation.value) &&
      hint("Your annotation keeps its times, so it will not follow a change of speed or corners."),
    setting(
      "bpm_range",
      found.bpm_source,
      [numberField("Bottom line, bpm", "low", low, bpm), numberField("Top line, bpm", "high", high, bpm)],
      (form) => [form.low.valueAsNumber, form.high.valueAsNumber],
    ),
    element(
      "div",
      { class: "row" },
      button(
        corners.length ? "Move the corners…" : "Measure on the page…",
        () => calibrate(corners.length ? "corners" : "lines"),
        {
          disabled: state.record.page_count === 0,
        },
      ),
      corners.length > 0 &&
        button("Reset", () => correct({ set: { corners: [], ...ON_THE_OLD_GRID } }), { class: "link" }),
    ),
  );
}

export const toggleTool = (tool) => update({ tool: state.tool === tool ? null : tool, draft: null });

function corrections() {
  const rows = listCorrections().map(({ field, item, span }) => {
    const [colour, words] = field === "guides" ? ["guide", "Guided"] : ["excluded", "Erased"];
    return timedRow(colour, `${words} ${item.channel.toUpperCase()}`, span, () =>
      correct({ remove: { [field]: [item] } }),
    );
  });
  return section(
    "Corrections",
    state.record.scan && [
      toolButton("Erase a false stretch", "E", "excluded", state.tool === "erase", () => toggleTool("erase")),
      toolButton("Guide the trace", "G", "guide", state.tool === "guide", () => toggleTool("guide")),
      hint(INSTRUCTIONS[state.tool ?? "none"]),
    ],
    undoButtons(state.corrections),
    timedList(rows),
    savedAs(state.corrections),
  );
}

let isUnfolded = false;

/** In a queue, what the question is not about is folded away. */
export function scanPanel() {
  const asked = askedNow();
  if (!asked) return [state.record.status in VERDICTS && verdict(), paper(), corrections()];
  if (!state.library.is_batch) return [paper(), corrections()];
  const ontoggle = ({ target }) => (isUnfolded = target.open);
  const folded = (...sections) =>
    element(
      "details",
      { class: "more", open: isUnfolded, ontoggle },
      element("summary", {}, "More corrections"),
      sections,
    );
  return asked.kind === "trace" ? [corrections(), folded(paper())] : folded(paper(), corrections());
}

// The side panel for checking a scan: its verdict, its calibration, and the tools that correct it.

import { button, element, hint, numberField, section, toolButton } from "../dom.js";
import { message, sentence, STATUSES } from "../format.js";
import { isEmpty } from "../marks.js";
import { nextToReview, open, relabel } from "../session.js";
import { state, update } from "../state.js";
import { editCorners } from "../tools/corners.js";
import { correct, listCorrections } from "../tools/correct.js";
import { savedAs, timedList, timedRow, timeLink, undoButtons } from "./parts.js";

const LISTED_SPANS = 8;
const SOURCES = {
  labels: "read from the printed numbers",
  grid: "inferred from the grid",
  printed: "read from the printed speed",
  timestamps: "read from the printed times",
  given: "set by hand",
  assumed: "assumed. There is no category until you confirm or correct it",
};
const VERDICTS = {
  ok: "Nothing in this scan was doubtful.",
  accepted: "A person has checked this scan.",
  review: "Check that the blue line follows the ink, above all where the picture is marked in amber.",
};
const INSTRUCTIONS = {
  none: "Drag the paper to move along it. Hold T to see it bare.",
  erase:
    "Drag across a stretch where the blue line is not the trace. It becomes signal loss. A right click takes it back.",
  guide: "Drag roughly along the true trace, or click along it and press Enter. Only ink near your line is read there.",
};

export function accept() {
  const { record, corrections, busy } = state;
  if (!record?.scan || busy) return;
  const next = nextToReview();
  corrections.file.edit({ set: { accepted: true } });
  relabel({ status: "accepted", reason: "" });
  if (next) open(next.id);
}

function warning({ message: words, needs_review, spans_s }) {
  const more = spans_s.length > LISTED_SPANS && `and ${spans_s.length - LISTED_SPANS} more`;
  const links = element("div", { class: "links" }, spans_s.slice(0, LISTED_SPANS).map(timeLink), more);
  return element("li", { class: needs_review ? "warn" : "unknown" }, message(words), links);
}

function verdict() {
  const { scan, status } = state.record;
  const [words, tone] = STATUSES[status];
  const next = nextToReview();
  const decide = state.corrections.value.accepted
    ? button("Withdraw acceptance", () => correct({}))
    : button(next ? "Accept and next" : "Accept", accept, {
        class: "primary",
        title: "Ctrl+Enter",
        disabled: Boolean(state.busy),
      });
  return section(
    "Scan",
    element("div", { class: `verdict ${tone}` }, element("strong", {}, words), VERDICTS[status]),
    element("ul", { class: "reasons" }, scan?.warnings.map(warning)),
    element("div", { class: "row" }, scan && decide, next && button("Skip", () => open(next.id))),
  );
}

/** A form whose values replace one field of the corrections, with a way back to what the paper says. */
function setting(field, source, fields, read) {
  const onsubmit = (event) => {
    event.preventDefault();
    document.activeElement.blur();
    correct({ set: { [field]: read(event.target.elements) } });
  };
  const reset =
    state.corrections.value[field] !== null &&
    button("Reset", () => correct({ set: { [field]: null } }), { class: "link" });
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
  const { speed_cm_min, bpm_range, corners, erasures, guides } = state.corrections.value;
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
      button(corners.length ? "Move the corners…" : "Click the grid's corners…", editCorners, {
        disabled: state.record.page_count === 0,
      }),
      corners.length > 0 &&
        button("Reset", () => correct({ remove: { corners, erasures, guides } }), { class: "link" }),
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

export const scanPanel = () => [verdict(), paper(), corrections()];

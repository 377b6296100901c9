// The side panel for annotating.

import { button, chooser, element, hint, section, toolButton } from "../dom.js";
import { FIELDS, isEmpty, MARKS } from "../marks.js";
import { sourceName } from "../panes/stack.js";
import { analysisBy } from "../session.js";
import { REFERENCE, state, update } from "../state.js";
import { replaceWith } from "../tools/annotate.js";
import { savedAs, timedList, timedRow, undoButtons } from "./parts.js";

async function startFrom(source) {
  const { record } = state;
  if (source === REFERENCE) return replaceWith(record.reference);
  const analysis = await analysisBy(source);
  if (analysis.error) update({ notice: analysis.error });
  else if (state.record === record) replaceWith(analysis.marks);
}

function tools() {
  const pick = (tool) => () => update({ tool, draft: null });
  return section(
    "Tools",
    toolButton("Baseline point", "B", "baseline", !state.tool, pick(null)),
    MARKS.map(({ field, key, name, colour }) => toolButton(name, key, colour, state.tool === field, pick(field))),
    hint(
      state.tool
        ? "Drag across the stretch, or click at its start and its end. A right click removes a mark."
        : "Click to add a baseline point, right-click to remove one. To mark an event, press its key with the pointer at its start, and again at its end.",
    ),
    undoButtons(state.annotation),
  );
}

function beginning({ value, file }) {
  const sources = [...(state.record.reference ? [REFERENCE] : []), ...state.library.methods];
  const options = [["", "Start from…"], ...sources.map((source) => [source, sourceName(source)])];
  const clear = () => replaceWith(Object.fromEntries(FIELDS.map((field) => [field, []])));
  const sign = ({ target }) => file.edit({ set: { reader: target.value.trim() } });
  return section(
    "Annotation",
    element(
      "div",
      { class: "row" },
      chooser("Start from", options, "", startFrom),
      button("Clear all", clear, { disabled: isEmpty(value) }),
    ),
    hint("Starting from a method replaces the baseline, accelerations and decelerations. Undo brings them back."),
    element(
      "label",
      {},
      "Reader",
      element("input", { name: "reader", value: value.reader, placeholder: "Your name or initials", onchange: sign }),
    ),
    savedAs(state.annotation),
  );
}

function marks({ value, file }) {
  const all = MARKS.flatMap((mark) => value[mark.field].map((span) => ({ ...mark, span }))).sort(
    (a, b) => a.span[0] - b.span[0],
  );
  const rows = all.map(({ field, name, colour, span }) =>
    timedRow(colour, name, span, () => file.edit({ remove: { [field]: [span] } })),
  );
  return section(`Baseline points: ${value.baseline_points.length} · Marks: ${all.length}`, timedList(rows));
}

export const annotationPanel = () => [tools(), beginning(state.annotation), marks(state.annotation)];

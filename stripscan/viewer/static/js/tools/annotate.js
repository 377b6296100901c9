// Annotating. The tool in hand is a kind of mark, or none for baseline points.
//
// A draft is {field, start_s} for a mark whose other end follows the pointer, or {field} for a baseline point that
// does. Either may have `replaces`, the mark or point that is being changed.

import { contains, FIELDS, MARKS } from "../marks.js";
import { pointerWith } from "../panes/pane.js";
import { state, update } from "../state.js";
import { SAMPLE_RATE_HZ, xOf } from "../viewport.js";

const POINTS = "baseline_points";
const POINT_REACH_PX = 10;
const EDGE_REACH_PX = 5;
const REMOVAL_REACH_PX = 40;
const SHORTEST_MARK_S = 1;

const annotation = () => state.annotation.value;
const marksOf = (field) => annotation()[field];
const edit = (change) => state.annotation.file.edit(change);
const onSample = (time_s) => Math.round(time_s * SAMPLE_RATE_HZ) / SAMPLE_RATE_HZ;
const distanceTo = (point, [time_s, bpm]) => Math.hypot(xOf(time_s) - point.x, point.yOf(bpm) - point.y);

function nearestPoint(point, reach_px) {
  const near = marksOf(POINTS).filter((other) => distanceTo(point, other) <= reach_px);
  return near.sort((a, b) => distanceTo(point, a) - distanceTo(point, b))[0];
}

/** What a draft adds and removes if it ends at a point. Marks of one kind that overlap become one. */
function outcome({ field, start_s, replaces }, point) {
  const others = marksOf(field).filter((item) => String(item) !== String(replaces));
  const replaced = replaces ? [replaces] : [];
  const time_s = onSample(point.time_s);
  if (field === POINTS) {
    const removed = [...replaced, ...others.filter(([other_s]) => other_s === time_s)];
    return { field, added: [time_s, Math.round(point.value * 4) / 4], removed };
  }
  const [from_s, to_s] = [Math.min(start_s, time_s), Math.max(start_s, time_s)];
  const touched = others.filter(([first_s, last_s]) => first_s < to_s && from_s < last_s);
  const added = [Math.min(from_s, ...touched.flat()), Math.max(to_s, ...touched.flat())];
  return { field, added, removed: [...replaced, ...touched] };
}

function finish(draft, point) {
  if (!draft) return; // given up with Escape in the middle of a drag
  const { field, added, removed } = outcome(draft, point);
  update({ draft: null });
  if (field === POINTS || added[1] - added[0] >= SHORTEST_MARK_S)
    edit({ add: { [field]: [added] }, remove: { [field]: removed } });
}

export function annotationWithDraft() {
  const pointer = state.draft && pointerWith(annotator);
  if (!pointer) return annotation();
  const { field, added, removed } = outcome(state.draft, pointer);
  const kept = marksOf(field).filter((item) => !removed.map(String).includes(String(item)));
  return { ...annotation(), [field]: [...kept, added] };
}

/** What a drag from here would change: a baseline point, the end of a mark, or a new mark. */
function draftAt(point) {
  if (state.tool) return { field: state.tool, start_s: onSample(point.time_s) };
  const held = nearestPoint(point, POINT_REACH_PX);
  if (held) return { field: POINTS, replaces: held };
  for (const { field } of MARKS) {
    for (const span of marksOf(field)) {
      const end = span.findIndex((time_s) => Math.abs(xOf(time_s) - point.x) <= EDGE_REACH_PX);
      if (end >= 0) return { field, start_s: span[1 - end], replaces: span };
    }
  }
  return null;
}

export const annotator = {
  click(point) {
    if (state.draft) finish(state.draft, point);
    else if (state.tool) update({ draft: draftAt(point) });
    else finish({ field: POINTS, replaces: nearestPoint(point, POINT_REACH_PX) }, point);
  },

  grab(point) {
    const draft = !state.draft && draftAt(point);
    if (!draft) return null;
    update({ draft });
    return { end: (end) => finish(state.draft, end) };
  },

  /** The point under the pointer, or else the shortest mark there, or else a point nearby. */
  remove(point) {
    if (state.draft) return update({ draft: null });
    const marks = MARKS.flatMap(({ field }) =>
      marksOf(field)
        .filter((span) => contains(span, point.time_s))
        .map((span) => [field, span]),
    );
    marks.sort(([, a], [, b]) => a[1] - a[0] - (b[1] - b[0]));
    const held = nearestPoint(point, marks.length ? POINT_REACH_PX : REMOVAL_REACH_PX);
    const [field, item] = held ? [POINTS, held] : (marks[0] ?? []);
    if (item) edit({ remove: { [field]: [item] } });
  },
};

/** A mark's key starts it at the pointer and ends it there. Away from the trace, it picks up the tool. */
export function pressMarkKey(field) {
  const pointer = pointerWith(annotator);
  if (!pointer) update({ tool: field, draft: null });
  else if (state.draft?.field === field) finish(state.draft, pointer);
  else update({ draft: { field, start_s: onSample(pointer.time_s) } });
}

/** Replace some fields, as one step that can be undone. */
export function replaceWith(marks) {
  const fields = FIELDS.filter((field) => field in marks);
  const pick = (source) => Object.fromEntries(fields.map((field) => [field, source[field]]));
  edit({ add: pick(marks), remove: pick(annotation()) });
}

// An annotation: baseline points [time_s, bpm], and for each kind of mark a list of [start_s, end_s].

export const MARKS = [
  { field: "accelerations", key: "A", name: "Acceleration", colour: "acceleration", shaded: true },
  { field: "decelerations", key: "D", name: "Deceleration", colour: "deceleration", shaded: true },
  { field: "unreliable", key: "U", name: "Unreliable signal", colour: "unreliable" },
  { field: "overshoots", key: "O", name: "Overshoot", colour: "overshoot", shaded: true },
  { field: "not_to_analyse", key: "N", name: "Not to be analysed", colour: "excluded" },
];

export const FIELDS = ["baseline_points", ...MARKS.map((mark) => mark.field)];

export const isEmpty = (annotation) => !annotation || FIELDS.every((field) => annotation[field].length === 0);

export const inOrder = (pairs) => [...pairs].sort((a, b) => a[0] - b[0]);

export const contains = ([start_s, end_s], time_s) => start_s <= time_s && time_s <= end_s;

/** The height at a time of straight lines through ordered points, level beyond the first and the last. */
export function heightAt(points, time_s) {
  if (points.length === 0) return NaN;
  const after = points.findIndex(([point_s]) => point_s > time_s);
  if (after <= 0) return points.at(after)[1];
  const [[from_s, from], [to_s, to]] = [points[after - 1], points[after]];
  return from + ((to - from) * (time_s - from_s)) / (to_s - from_s);
}

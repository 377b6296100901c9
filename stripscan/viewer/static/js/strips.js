// The geometry of a scan's straightened strips. An axis is {low_px, high_px, low, high} along the strip's picture.
// That of time is straight between its `bends`, each [px, time_s]; two in one column are a stop of the recorder.

const knots = (axis) => [[axis.low_px, axis.low], ...(axis.bends ?? []), [axis.high_px, axis.high]];

/** The straight pieces of an axis, each an axis itself. */
export const piecesOf = (axis) =>
  knots(axis)
    .slice(1)
    .map(([high_px, high], index) => ({ low_px: knots(axis)[index][0], low: knots(axis)[index][1], high_px, high }));

const between = (at, from, to, low, high) => low + ((at - from) * (high - low)) / (to - from);

export function pxOf(axis, value) {
  const { low, high, low_px, high_px } = piecesOf(axis).find((piece) => value < piece.high) ?? piecesOf(axis).at(-1);
  return between(value, low, high, low_px, high_px);
}

export function valueAt(axis, px) {
  const moving = piecesOf(axis).filter((piece) => piece.low_px !== piece.high_px);
  const { low, high, low_px, high_px } = moving.find((piece) => px < piece.high_px) ?? moving.at(-1);
  return between(px, low_px, high_px, low, high);
}

/** Corrections are stored as fractions of the paper, whatever the time that it stands for. */
export const fraction = (axis, value) => between(pxOf(axis, value), axis.low_px, axis.high_px, 0, 1);
export const atFraction = (axis, share) => valueAt(axis, between(share, 0, 1, axis.low_px, axis.high_px));

export const axisOf = (strip, channel) => (channel === "fhr" ? strip.bpm : strip.toco);
export const spanOfStrip = (strip) => [strip.time.low, strip.time.high];

/** Where pages overlap, the later one lies on top. */
export const stripAt = (strips, time_s) => strips.findLast((strip) => strip.time.low <= time_s) ?? strips[0];

/** The times and values of a stored erasure and guide, whose places are fractions of their strip. */
export const spanOfErasure = (strip, erasure) =>
  [erasure.start_along, erasure.end_along].map((along) => atFraction(strip.time, along));
export const pointsOfGuide = (strip, guide) =>
  guide.points.map(([along, up]) => [atFraction(strip.time, along), atFraction(axisOf(strip, guide.channel), up)]);

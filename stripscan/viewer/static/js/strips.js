// The geometry of a scan's straightened strips. An axis is {low_px, high_px, low, high} along the strip's picture.

export const fraction = (axis, value) => (value - axis.low) / (axis.high - axis.low);
export const atFraction = (axis, share) => axis.low + share * (axis.high - axis.low);
export const pxOf = (axis, value) => axis.low_px + fraction(axis, value) * (axis.high_px - axis.low_px);
export const valueAt = (axis, px) => atFraction(axis, (px - axis.low_px) / (axis.high_px - axis.low_px));

export const axisOf = (strip, channel) => (channel === "fhr" ? strip.bpm : strip.toco);
export const spanOfStrip = (strip) => [strip.time.low, strip.time.high];

/** Where pages overlap, the later one lies on top. */
export const stripAt = (strips, time_s) => strips.findLast((strip) => strip.time.low <= time_s) ?? strips[0];

/** The times and values of a stored erasure and guide, whose places are fractions of their strip. */
export const spanOfErasure = (strip, erasure) =>
  [erasure.start_along, erasure.end_along].map((along) => atFraction(strip.time, along));
export const pointsOfGuide = (strip, guide) =>
  guide.points.map(([along, up]) => [atFraction(strip.time, along), atFraction(axisOf(strip, guide.channel), up)]);

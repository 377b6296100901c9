// Correcting a scan. The tool in hand is "erase", "guide" or none; a draft is {channel, points} of [time_s, value].

import { contains, heightAt, inOrder } from "../marks.js";
import { state, update } from "../state.js";
import { axisOf, fraction, pointsOfGuide, spanOfErasure, spanOfStrip } from "../strips.js";
import { clamp, xOf } from "../viewport.js";

const GUIDE_STEP_PX = 4;

const strips = () => state.record.scan.strips;
const stored = (axis, value) => Number(clamp(fraction(axis, value), 0, 1).toFixed(6));

/** What was accepted was the reading before this change, so any change takes the acceptance back. */
export const correct = (change) => state.corrections.file.edit({ ...change, set: { accepted: false, ...change.set } });

/** [strip, start_s, end_s] for each strip that has the channel and a part of the span. */
function partsOf(channel, start_s, end_s) {
  return strips()
    .filter((strip) => axisOf(strip, channel))
    .map((strip) => [strip, ...[start_s, end_s].map((time_s) => clamp(time_s, ...spanOfStrip(strip)))])
    .filter(([strip, from_s, to_s]) => stored(strip.time, from_s) < stored(strip.time, to_s));
}

function erasuresFor(channel, line) {
  return partsOf(channel, line[0][0], line.at(-1)[0]).map(([strip, start_s, end_s]) => ({
    strip: strip.index,
    start_along: stored(strip.time, start_s),
    end_along: stored(strip.time, end_s),
    channel,
  }));
}

function guidesFor(channel, line) {
  return partsOf(channel, line[0][0], line.at(-1)[0]).map(([strip, start_s, end_s]) => {
    const inside = line.filter(([time_s]) => start_s < time_s && time_s < end_s);
    const part = [[start_s, heightAt(line, start_s)], ...inside, [end_s, heightAt(line, end_s)]];
    const points = part.map(([time_s, value]) => [stored(strip.time, time_s), stored(axisOf(strip, channel), value)]);
    return { strip: strip.index, points, channel };
  });
}

export function finishDraft() {
  if (!state.draft) return;
  const { channel, points } = state.draft;
  const [field, make] = state.tool === "erase" ? ["erasures", erasuresFor] : ["guides", guidesFor];
  const items = make(channel, inOrder(points));
  update({ draft: null });
  if (items.length) correct({ add: { [field]: items } });
}

function extendDraft(point) {
  const { channel, points } = state.draft ?? { channel: point.channel, points: [] };
  update({ draft: { channel, points: [...points, [point.time_s, point.valueOn(channel)]] } });
}

const isNewPlace = (point) => !state.draft || Math.abs(xOf(state.draft.points.at(-1)[0]) - point.x) >= GUIDE_STEP_PX;

/** The erasures and guides, as {field, item, span}. A span is null if its strip is no longer there. */
export function listCorrections() {
  const { erasures, guides } = state.corrections.value;
  const place = (field, spanOn) => (item) => {
    const strip = state.record.scan?.strips[item.strip];
    return { field, item, span: strip && axisOf(strip, item.channel) ? spanOn(strip, item) : null };
  };
  const spanOfGuide = (strip, guide) => [0, -1].map((end) => inOrder(pointsOfGuide(strip, guide)).at(end)[0]);
  return [...guides.map(place("guides", spanOfGuide)), ...erasures.map(place("erasures", spanOfErasure))];
}

export const corrector = {
  /** Two clicks make an erasure. A guide takes any number, and a second click on its last point ends it. */
  click(point) {
    if (!state.tool) return;
    if (!isNewPlace(point)) return finishDraft();
    extendDraft(point);
    if (state.tool === "erase" && state.draft.points.length === 2) finishDraft();
  },

  grab(start) {
    if (!state.tool || state.draft) return null;
    extendDraft(start);
    return {
      move(point) {
        if (state.draft && state.tool === "guide" && isNewPlace(point)) extendDraft(point);
      },
      end(point) {
        if (state.draft) extendDraft(point);
        finishDraft();
      },
    };
  },

  remove(point) {
    if (state.draft) return update({ draft: null });
    const found = listCorrections().find(
      ({ item, span }) => item.channel === point.channel && span && contains(span, point.time_s),
    );
    if (found) correct({ remove: { [found.field]: [found.item] } });
  },
};

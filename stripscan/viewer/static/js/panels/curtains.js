// What stands in for the panes: a recording that could not be read, and the end of the queue.

import { button, byId, element, fill, linkButton } from "../dom.js";
import { goOn, nextToReview, startReview } from "../review.js";
import { needsReview, pageAddress } from "../session.js";
import { state, update, watch } from "../state.js";
import { counted, sentence } from "../words.js";

function drawRefusal() {
  const { error, page_count } = state.record ?? {};
  byId("refusal").hidden = !error || state.queueEnded;
  fill(
    byId("refusal"),
    error && [element("h2", {}, "This could not be read"), element("p", {}, sentence(error))],
    error && page_count > 0 && element("img", { src: pageAddress(0), alt: "The scan" }),
  );
}

function drawEnd() {
  byId("queue-end").hidden = !state.queueEnded;
  if (!state.queueEnded) return;
  const left = state.library.items.filter(needsReview).length;
  if (state.library.is_busy && state.library.items.some(({ status }) => status === "pending"))
    return fill(
      byId("queue-end"),
      element("progress"),
      element("p", {}, "The other scans are being read with your answer…"),
    );
  if (nextToReview()) return queueMicrotask(goOn);
  const words = left
    ? `${counted(left, "recording")} ${left === 1 ? "is" : "are"} still marked as needing review, in the results too.`
    : "Every doubt has been answered, and your answers are saved.";
  fill(
    byId("queue-end"),
    element("i", { class: left ? "seal warn" : "seal good" }, left ? String(left) : "✓"),
    element("h2", {}, left ? "That is the end of the queue" : "The review is done"),
    element("p", {}, words),
    element(
      "div",
      { class: "row" },
      linkButton("On to the results", "study.html", { class: "button primary" }),
      left
        ? button("Go through them again", startReview)
        : button("Look through the recordings", () => update({ queueEnded: false })),
    ),
  );
}

watch(["record", "queueEnded"], drawRefusal);
watch(["library", "queueEnded"], drawEnd);

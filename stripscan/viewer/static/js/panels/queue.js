// The list of recordings. In a batch result, those that wait for a person come first.

import { button, byId, element, fill } from "../dom.js";
import { needsReview, open } from "../session.js";
import { state, watch } from "../state.js";
import { STATUSES } from "../words.js";

const LISTED = 300; // an archive may hold tens of thousands; the search reaches the rest

const search = byId("search");

/** The folders that all the names begin with, which tell none from another. */
function commonFolder(items) {
  let folder = items[0]?.name.replace(/[^/]*$/, "") ?? "";
  for (const { name } of items) while (!name.startsWith(folder)) folder = folder.replace(/[^/]*\/$/, "");
  return folder;
}

function row({ id, name, status, reason, is_scan, annotated }, folder) {
  const [verdict, tone = "unknown"] = ((is_scan || status !== "ok") && STATUSES[status]) || [];
  const words = [
    verdict,
    status === "pending" && state.library.is_busy && "Being read…",
    annotated && "Annotated",
    reason,
  ]
    .filter(Boolean)
    .join(" · ");
  const face = [
    element("i", { class: `dot ${tone}` }),
    element("b", {}, name.slice(folder.length)),
    element("small", {}, words),
  ];
  const attributes = { title: `${name}\n${words}`.trim(), "aria-current": id === state.itemId };
  return element(
    "li",
    {},
    button(face, () => open(id), attributes),
  );
}

function draw() {
  const items = (state.library?.items ?? []).filter(({ status }) => status !== "gone");
  byId("queue").hidden = items.length < 2;
  const wanted = search.value.trim().toLowerCase();
  const found = items.filter((item) => item.name.toLowerCase().includes(wanted));
  const first = Math.max(0, found.findIndex((item) => item.id === state.itemId) - LISTED / 2);
  const unlisted = found.length - found.slice(first, first + LISTED).length;
  const folder = commonFolder(items);
  const waiting = items.filter(needsReview).length;
  const progress = waiting ? `${waiting} to review, of ${items.length}` : "None to review";
  byId("progress").textContent = state.library?.is_batch ? progress : `${items.length} recordings`;
  fill(
    byId("items"),
    found.slice(first, first + LISTED).map((item) => row(item, folder)),
    unlisted > 0 && element("li", { class: "hint" }, `Search to find the other ${unlisted}.`),
  );
  byId("items").querySelector("[aria-current=true]")?.scrollIntoView({ block: "nearest" });
}

search.addEventListener("input", draw);
watch(["library", "itemId"], draw);

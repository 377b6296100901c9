"use strict";

// Links into the viewer work only where the viewer serves the page.
const served = location.protocol.startsWith("http");
for (const each of document.querySelectorAll(".served")) each.hidden = !served;
for (const each of document.querySelectorAll(".terminal")) each.hidden = served;

const table = document.getElementById("recordings");
if (table) listRecordings(table);

/** Sorting, filters and pages. Only one page of rows is ever in the document, so the size of a study costs little. */
function listRecordings(table) {
  const body = table.tBodies[0];
  const pageSize = Number(table.dataset.pageSize);
  const [search, shown, previous, next] = ["search", "shown", "previous", "next"].map(id => document.getElementById(id));
  const rows = [...body.rows, ...document.getElementById("more").content.children];
  const byName = new Intl.Collator(undefined, { numeric: true }).compare;
  const filters = { category: null, status: null };
  const texts = new Map();
  let first = 0;

  function textOf(row) {
    if (!texts.has(row)) texts.set(row, row.textContent.toLowerCase());
    return texts.get(row);
  }

  function show(from) {
    const words = search.value.toLowerCase().split(/\s+/).filter(Boolean);
    const chosen = Object.entries(filters).filter(([, value]) => value);
    const matching = rows.filter(
      row => chosen.every(([name, value]) => row.dataset[name] === value) && words.every(word => textOf(row).includes(word)),
    );
    first = from;
    const last = Math.min(first + pageSize, matching.length);
    body.replaceChildren(...matching.slice(first, last));
    const [start, end, total] = [first + 1, last, matching.length].map(number => number.toLocaleString("en"));
    shown.textContent = matching.length ? `${start} to ${end} of ${total}` : "No recording matches.";
    previous.disabled = first === 0;
    next.disabled = last === matching.length;
    previous.hidden = next.hidden = matching.length <= pageSize;
  }

  function sortBy(heading) {
    const direction = heading.getAttribute("aria-sort") === "ascending" ? -1 : 1;
    for (const other of heading.parentElement.children) other.removeAttribute("aria-sort");
    heading.setAttribute("aria-sort", direction > 0 ? "ascending" : "descending");
    const isName = heading.cellIndex === 0;
    const keyOf = cell => (isName ? cell.textContent.trim() : parseFloat(cell.dataset.order ?? cell.textContent));
    const keys = new Map(rows.map(row => [row, keyOf(row.cells[heading.cellIndex])]));
    rows.sort((one, other) => {
      const [a, b] = [keys.get(one), keys.get(other)];
      // A recording without the figure comes last, whichever way the rest are sorted.
      return isName ? direction * byName(a, b) : isNaN(a) - isNaN(b) || direction * (a - b) || 0;
    });
    show(0);
  }

  for (const button of document.querySelectorAll("[data-filter]")) {
    button.addEventListener("click", () => {
      const name = button.dataset.filter;
      filters[name] = filters[name] === button.value ? null : button.value;
      for (const each of document.querySelectorAll(`[data-filter=${name}]`)) {
        each.setAttribute("aria-pressed", each.value === filters[name]);
      }
      show(0);
    });
  }
  for (const button of table.tHead.querySelectorAll("button")) {
    button.addEventListener("click", () => sortBy(button.closest("th")));
  }
  search.addEventListener("input", () => show(0));
  for (const [button, step] of [[previous, -pageSize], [next, pageSize]]) {
    button.addEventListener("click", () => {
      show(first + step);
      table.scrollIntoView();
    });
  }
  show(0);
}

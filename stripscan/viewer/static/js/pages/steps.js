// The steps of a study. Each gives its state (later, open, next or done), and then what its card holds.

import { button, chooser, element, hint, linkButton, pill } from "../dom.js";
import { dropZone, working } from "../drop.js";
import { counted, sentence, STATUSES } from "../words.js";

const TASKS = {
  read: "Reading the scans",
  update: "Bringing the results up to date",
  agreement: "Comparing with the experts",
  share: "Making the data set",
};

const line = (...words) => element("p", {}, words);
const row = (...buttons) => element("div", { class: "actions" }, buttons);
const points = (lines) =>
  element(
    "ul",
    { class: "points" },
    lines.map((words) => element("li", {}, words)),
  );
const folded = (title, lines) =>
  lines.length > 0 && element("details", {}, element("summary", {}, title), points(lines));
const list = (rows) =>
  rows.length > 0 &&
  element(
    "ul",
    { class: "list" },
    rows.map((cells) => element("li", {}, cells)),
  );
const titled = (title, about) => element("div", {}, title, element("small", {}, about));
const primary = (isPrimary) => ({ class: isPrimary ? "button primary" : "button" });
const remarked = (remarks) =>
  remarks.length > 0 && element("div", { class: "caution", role: "alert" }, points(remarks));

const isDoing = ({ activities }, ...tasks) => activities.some(({ task }) => tasks.includes(task));
const waiting = ({ statuses }) => (statuses.review ?? 0) + (statuses.refused ?? 0);
const isRead = (study) => study.total > 0 && !isDoing(study, "read");
const isCurrent = (study) => isRead(study) && !isDoing(study, "update") && !study.is_behind;
const hasReads = ({ readers, tables }) => readers.length + tables.reads.length > 0;
// A report made outside the browser may rest on a table that the study does not hold.
const hasAgreement = (study) => hasReads(study) || study.agreement === "current";

/** How a task is going, or why it failed. */
function course(study, task) {
  const activity = study.activities.find((each) => each.task === task);
  if (!activity) return study.failures[task] && element("p", { class: "problem" }, sentence(study.failures[task]));
  const { done, total } = activity;
  return working(total ? `${TASKS[task]}: ${done} of ${total}` : `${TASKS[task]}…`, done, total, study.actions.stop);
}

const tableRows = ({ tables, actions }, kind, about) =>
  tables[kind].map((name) => [
    titled(name, about),
    button("Remove", () => actions.removeTable(kind, name), { "aria-label": `Remove ${name}`, class: "link" }),
  ]);

function scans(study) {
  const { statuses, total, skipped, is_behind, actions } = study;
  const counts = { ...statuses, ok: (statuses.ok ?? 0) + (statuses.accepted ?? 0), accepted: 0 };
  const tags = Object.entries(STATUSES).map(
    ([status, [words, tone]]) => counts[status] > 0 && pill(`${words}: ${counts[status]}`, tone),
  );
  const isStopped = is_behind && !isDoing(study, "read", "update");
  return [
    isRead(study) && !isStopped ? "done" : "next",
    isRead(study) && element("div", { class: "tags" }, element("b", {}, counted(total, "recording")), tags),
    course(study, "read"),
    isStopped &&
      row(
        line("Some scans have not been read yet."),
        button("Read them", () => actions.start("read"), primary(true)),
      ),
    isRead(study) &&
      !isStopped &&
      study.worth_retrying > 0 &&
      row(
        line(`${counted(study.worth_retrying, "file")} failed for a reason that may pass.`),
        button("Try again", () => actions.start("read")),
      ),
    remarked(study.remarks.scans),
    folded(`Left out, as neither scan nor signal: ${counted(skipped.length, "file")}`, skipped),
  ];
}

export function options(study) {
  const about =
    "CSV or Excel, with a column “file” and any of “speed”, “bpm range” and “gestation”. Files with the same name in a column “recording” are joined as its pages.";
  const guideline = chooser("Guideline", Object.entries(study.guidelines), study.guideline, study.actions.setGuideline);
  return [
    element(
      "div",
      { class: "fields" },
      element("label", {}, "Guideline for the categories. A change reads all scans again.", guideline),
    ),
    list(tableRows(study, "details", "Table of details")) ||
      dropZone({ words: "Drop a table of details, if you have one", about, small: true }, study.actions.addDetails),
    remarked(study.remarks.details),
  ];
}

function review(study) {
  const count = waiting(study);
  if (!isRead(study)) return ["later", line("Where stripscan is unsure of a scan, it asks you.")];
  if (count === 0)
    return [
      "done",
      line("Nothing is waiting for you. ", element("a", { href: "index.html" }, "Look through the recordings")),
    ];
  return [
    "next",
    line(
      `${counted(count, "recording")} ${count === 1 ? "needs" : "need"} a look. You are asked one question at a time.`,
    ),
    row(linkButton("Start the review", "index.html#review", primary(true))),
  ];
}

function results(study) {
  if (!isCurrent(study))
    return ["later", course(study, "update") || line("A category and the figures for each recording.")];
  return [
    waiting(study) || hasReads(study) ? "open" : "next",
    line("The overview counts the categories, and opens the report of each recording."),
    row(
      linkButton("Open the overview", "results/index.html", primary(!waiting(study))),
      linkButton("Download the table (CSV)", "results/summary.csv", { download: true }),
      linkButton("Download all results (zip)", "api/study/results.zip", { download: true }),
    ),
  ];
}

function reads(study) {
  const usable = study.total - (study.statuses.unusable ?? 0);
  const readers = study.readers.map(([name, count]) => titled(name, `Has read ${count} of ${usable}, blind`));
  return [
    isRead(study) ? "open" : "later",
    line("Each reader gives a baseline and a category, and sees neither stripscan’s findings nor another reader’s."),
    list([...readers, ...tableRows(study, "reads", "Table of reads")]),
    isRead(study) &&
      row(
        linkButton("Read blind", "blind.html"),
        readers.length > 0 && linkButton("Download the reads (CSV)", "api/study/reads.csv", { download: true }),
      ),
    remarked(study.remarks.reads),
  ];
}

function agreement(study) {
  const about = line(
    "How well stripscan and the readers agree, with a table and a paragraph of methods for your paper.",
  );
  if (isDoing(study, "agreement")) return ["next", course(study, "agreement")];
  if (!isCurrent(study) || !hasAgreement(study) || isDoing(study, "share")) return ["later", about];
  const make = (words) => button(words, () => study.actions.start("agreement"), primary(true));
  const ways = {
    absent: row(make("Make the report")),
    outdated: row(line("The results or the reads have changed since the report was made."), make("Make it again")),
    current: row(
      linkButton("Open the agreement report", "results/agreement.html", primary(true)),
      linkButton("Download its cases (CSV)", "results/agreement.csv", { download: true }),
    ),
  };
  return [study.agreement === "current" ? "done" : "next", about, course(study, "agreement"), ways[study.agreement]];
}

function share(study) {
  const { data_sets, left_out, sharing_limits, actions } = study;
  const download = (words, number, part) =>
    linkButton(words, `api/study/data-sets/${number}/${part}`, { download: true });
  const rows = data_sets.map((number) => [
    titled(`Data set ${number}`, "Pass on the zip. Keep the key to yourself."),
    download("Download the data set", number, "archive"),
    download("Download the key", number, "key"),
  ]);
  const omitted = Object.entries(left_out).map(([name, why]) => `${name}: ${why}`);
  const canStart = isCurrent(study) && !isDoing(study, "share");
  return [
    rows.length ? "done" : canStart ? "open" : "later",
    line("Signals, results and reads under random names, with no picture of the paper, file name, note or date."),
    list(rows),
    course(study, "share"),
    folded(`Left out of the last data set: ${counted(omitted.length, "recording")}`, omitted),
    canStart &&
      study.statuses.review > 0 &&
      hint(`It would hold ${counted(study.statuses.review, "recording")} that nobody has reviewed, marked as such.`),
    canStart && row(button(rows.length ? "Make another" : "Make a data set", () => actions.start("share"))),
    folded("What this cannot promise", sharing_limits),
  ];
}

export const STEPS = { scans, review, results, reads, agreement, share };

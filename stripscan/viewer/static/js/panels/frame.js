// What surrounds the panes: the top bar, the tool bar, and messages.

import { download } from "../api.js";
import { button, byId, chooser, element, fill, pill, segments } from "../dom.js";
import { length } from "../format.js";
import { sourceName, toggleFit, zoomBy } from "../panes/stack.js";
import { itemPath, reload, report, setMode, step } from "../session.js";
import {
  ANNOTATION,
  isMethod,
  openItem,
  PICTURE,
  REFERENCE,
  shownPanes,
  showPanes,
  state,
  update,
  watch,
} from "../state.js";
import { HEARTS, sentence, STATUSES } from "../words.js";

const ZOOM_STEP = 1.25;
const SAVING = { idle: "", saving: "Saving…", saved: "✓ Saved", failed: "Not saved" };

function drawTitle() {
  const item = openItem();
  if (!item) return;
  const { record, library } = state;
  const count = library.items.length;
  const caveat = record?.scan?.calibration.speed_source === "assumed" ? ", at an assumed speed" : "";
  const about = [
    record?.signals && length(record.duration_s) + caveat,
    record?.start_time?.slice(0, 16).replace("T", " "),
  ];
  byId("to-study").hidden = !library.is_batch;
  document.title = `${item.name} – stripscan`;
  fill(
    byId("title"),
    count > 1 && [
      button("‹", () => step(-1), {
        "aria-label": "Previous recording",
        title: "Previous (K)",
        disabled: item.id === 0,
      }),
      button("›", () => step(1), {
        "aria-label": "Next recording",
        title: "Next (J)",
        disabled: item.id === count - 1,
      }),
    ],
    element("h1", { title: item.name }, item.name),
    (item.is_scan || item.status !== "ok") && item.status in STATUSES && pill(...STATUSES[item.status]),
    element("span", { class: "note" }, about.filter(Boolean).join(" · ")),
  );
  const modes = [["read", "Read"], ["annotate", "Annotate"], ...(item.is_scan ? [["scan", "Check scan"]] : [])];
  fill(byId("modes"), segments("Mode", modes, state.mode, setMode));
  for (const mode of byId("modes").querySelectorAll("button")) mode.disabled = !record;
}

function drawExports() {
  const { record, library } = state;
  byId("export").disabled = !record?.signals;
  if (!record?.signals) return;
  // As in a batch, the signal of scan.jpg is scan.jpg.fhr, by which `evaluate` finds its annotation.
  const file = openItem().name.split("/").at(-1);
  const stem = openItem().is_scan ? file : file.replace(/\.[^.]*$/, "");
  const offer = (label, path, name) =>
    button(label, () => download(path(), name).catch(report), { popovertarget: "exports" });
  const ofItem = (label, name) => {
    const path = () =>
      itemPath(`export/${name}`, { method: state.panes.read.find(isMethod), guideline: state.guideline });
    return offer(label, path, `${stem}.${name.replace("signal.", "")}`);
  };
  fill(
    byId("exports"),
    ofItem("Report (PDF)", "report.pdf"),
    ofItem("Signal (.fhr)", "signal.fhr"),
    ofItem("Signal (CSV)", "signal.csv"),
    ofItem("Annotation for the MATLAB toolbox (.mat)", "expert.mat"),
    library.items.length > 1 &&
      offer("All annotations for the MATLAB toolbox (.mat)", () => "expert.mat", "expert.mat"),
  );
}

function paneChooser() {
  const { record, library } = state;
  const others = [record.scan && PICTURE, record.reference && REFERENCE, ANNOTATION, ...library.methods];
  const options = others
    .filter((source) => source && !shownPanes().includes(source))
    .map((source) => [source, sourceName(source)]);
  return chooser("Add a pane", [["", "+ Compare with…"], ...options], "", (source) =>
    showPanes([...shownPanes(), source]),
  );
}

function heartChooser() {
  const choose = (channel) => {
    update({ channel });
    reload();
  };
  const { channels, channel } = state.record;
  return (
    channels.length > 1 &&
    chooser(
      "Heart to analyse",
      channels.map((name) => [name, HEARTS[name]]),
      channel,
      choose,
    )
  );
}

/** The grid that signals are drawn on. It is worded so as not to be taken for the speed or scale of a scan's paper. */
function gridChoosers() {
  const paper = state.record.scan?.calibration;
  const speeds = [...new Set([1, 3, state.speed_cm_min, paper?.speed_cm_min ?? 1])].sort((a, b) => a - b);
  const ranges = new Set([[50, 210], [30, 240], state.bpmRange, state.record.bpm_range].map(String));
  return [
    element("span", { class: "note" }, "Display only:"),
    chooser(
      "Width of a minute",
      speeds.map((speed) => [
        speed,
        { 1: "Narrow minutes (1 cm)", 3: "Wide minutes (3 cm)" }[speed] ?? `Minutes of ${speed} cm`,
      ]),
      state.speed_cm_min,
      (speed) => update({ speed_cm_min: Number(speed) }),
    ),
    chooser(
      "Scale shown",
      [...ranges].map((range) => [range, `${range.replace(",", "–")} bpm`]),
      String(state.bpmRange),
      (range) => update({ bpmRange: range.split(",").map(Number) }),
    ),
  ];
}

function drawToolbar() {
  if (!state.record?.signals) return;
  fill(
    byId("toolbar"),
    element(
      "div",
      { class: "segments" },
      button("−", () => zoomBy(1 / ZOOM_STEP), { "aria-label": "Zoom out" }),
      button("Fit", toggleFit, { "aria-pressed": state.fitted, title: "Show the whole length (0)" }),
      button("+", () => zoomBy(ZOOM_STEP), { "aria-label": "Zoom in" }),
    ),
    heartChooser(),
    state.mode !== "scan" && gridChoosers(),
    state.squeezed && pill("Squeezed to fit: slopes look steeper", "warn"),
    paneChooser(),
  );
}

function drawMessages() {
  const { record, busy, notice, saving, annotation, corrections } = state;
  const banner = (words, ...extras) =>
    words && element("p", { class: "banner" }, element("span", {}, sentence(words)), extras);
  fill(
    byId("banners"),
    banner(saving.failure && `Your last changes are not saved yet. ${saving.failure}`),
    banner(annotation?.problem),
    banner(corrections?.problem),
    banner(
      notice,
      button("×", () => update({ notice: "" }), { class: "quiet", "aria-label": "Dismiss" }),
    ),
  );
  Object.assign(byId("saving"), { textContent: SAVING[saving.phase], className: saving.phase });
  Object.assign(byId("busy"), { textContent: busy, hidden: !busy });
  byId("traces").hidden = !record?.signals || state.queueEnded;
}

function drawLastAnswer() {
  const { words, undo } = state.lastAnswer ?? {};
  byId("last-answer").hidden = !words || !state.library.is_batch;
  fill(
    byId("last-answer"),
    element("span", { title: words }, `✓ ${words}`),
    button("Take back", undo, { class: "link" }),
  );
}

watch(["library", "itemId", "record", "mode"], drawTitle);
watch(["record"], drawExports);
watch(["record", "mode", "panes", "speed_cm_min", "bpmRange", "fitted", "squeezed"], drawToolbar);
watch(["record", "busy", "notice", "saving", "annotation", "corrections", "queueEnded"], drawMessages);
watch(["lastAnswer"], drawLastAnswer);

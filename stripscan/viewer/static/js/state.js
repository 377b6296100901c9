// What the page shows. Parts of the page watch the values that they depend on.

export const state = {
  library: null, // what was opened: its items, and the methods and guidelines on offer
  itemId: null,
  record: null, // the signals and scan of the open item, or why it was refused
  busy: "",
  notice: "",
  mode: "read", // read | annotate | scan
  panes: { read: [], annotate: [], scan: [] }, // for each mode: method names and the sources below
  channel: null,
  gestation: null, // as typed, such as 34+3
  keepFalseSignal: null, // null leaves it as the recording's batch had it
  guideline: null,
  analyses: {}, // by method
  indices: {}, // by pane
  annotation: null,
  corrections: null,
  saving: { phase: "idle" }, // idle | saving | saved | failed
  tool: null,
  draft: null, // a mark, an erasure or a guide that is being drawn
  speed_cm_min: 1,
  bpmRange: [50, 210],
  zoom: 1,
  fitted: false, // the whole length is on screen
  squeezed: false, // which took more than shrinking the paper
  traceHidden: false,
  waived: [], // the kinds of question that were answered with "it is right as it is"
  forAll: false, // the answer goes to the other waiting scans on this paper too
  lastAnswer: null, // {words, undo}
  queueEnded: false,
};

// Panes that are not methods. The colon keeps them apart from any method's name.
export const ANNOTATION = ":annotation";
export const REFERENCE = ":reference";
export const PICTURE = ":picture";
export const SIGNAL = ":signal";
export const isMethod = (source) => !source.startsWith(":");

const watchers = [];

/** Call `react` now, and again whenever one of the named values is replaced. */
export function watch(names, react) {
  watchers.push({ names, react });
  react();
}

export function update(changes) {
  const changed = Object.keys(changes).filter((name) => state[name] !== changes[name]);
  Object.assign(state, changes);
  for (const { names, react } of watchers) {
    if (names.some((name) => changed.includes(name))) react();
  }
}

export const shownPanes = () => state.panes[state.mode];

export const showPanes = (sources) => update({ panes: { ...state.panes, [state.mode]: sources } });

/** The analysis that the side panel, the contractions and the category timeline come from. */
export const leadingAnalysis = () => (state.mode === "read" ? state.analyses[shownPanes().find(isMethod)] : undefined);

export const openItem = () => state.library?.items[state.itemId];

/** The question on show: the first that the person has not waved through. */
export const askedNow = () => state.record?.questions?.find(({ kind }) => !state.waived.includes(kind));

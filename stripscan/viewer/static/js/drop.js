// Taking files and folders from the user, and sending them to a study. A file is {name, file}; its name may have folders.

import { request } from "./api.js";
import { button, element, fill, hint } from "./dom.js";
import { counted, megabytes } from "./words.js";

const SYSTEM_FILES = /(^|\/)(\.|~\$|(thumbs\.db|desktop\.ini|__macosx)(\/|$))/i;

const fromCallbacks = (call) => new Promise(call);

async function filesIn(entry) {
  const name = entry.fullPath.slice(1);
  // A file that cannot be opened is kept in the list, so that it is named among those left out.
  if (entry.isFile) return [{ name, file: await fromCallbacks(entry.file.bind(entry)).catch(() => null) }];
  const [reader, found] = [entry.createReader(), []];
  // A folder gives its entries a hundred at a time.
  for (let some; (some = await fromCallbacks(reader.readEntries.bind(reader)).catch(() => null))?.length !== 0;) {
    if (!some) return [...found, { name, file: null }];
    for (const inner of some) found.push(...(await filesIn(inner)));
  }
  return found;
}

async function dropped({ items }) {
  const taken = [...items]
    .filter(({ kind }) => kind === "file")
    .map((item) => [item.webkitGetAsEntry(), item.getAsFile()]);
  return (await Promise.all(taken.map(([entry, file]) => (entry ? filesIn(entry) : { name: file.name, file })))).flat();
}

/** A place to drop files on, with buttons for those who would rather choose them. */
export function dropZone({ words, about, folders = false, small = false }, take) {
  const give = (files) => take(files.filter(({ name }) => !SYSTEM_FILES.test(name)));
  const picker = (label, attributes) => {
    const onchange = ({ target }) => {
      give([...target.files].map((file) => ({ name: file.webkitRelativePath || file.name, file })));
      target.value = "";
    };
    const input = element("input", { type: "file", multiple: true, hidden: true, onchange, ...attributes });
    return [button(label, () => input.click()), input];
  };
  const zone = element(
    "div",
    {
      class: small ? "drop small" : "drop",
      ondragover: () => zone.classList.add("over"),
      ondragleave: () => zone.classList.remove("over"),
      ondrop: async ({ dataTransfer }) => {
        zone.classList.remove("over");
        give(await dropped(dataTransfer));
      },
    },
    element("img", { src: "strip.svg", alt: "", width: 200, height: 84 }),
    element("b", {}, words),
    element(
      "div",
      { class: "actions" },
      picker("Choose files"),
      folders && picker("Choose a folder", { webkitdirectory: true }),
    ),
    about && hint(about),
  );
  return zone;
}

export const aboutScans = ({ scan_bytes, files }) =>
  `JPEG, PNG, TIFF, HEIC or PDF, best at 200 to 300 dpi, or signal files. Up to ${megabytes(scan_bytes)} a file, and ${counted(files, "file")} a study.`;

export const working = (words, done, total, stop) =>
  element(
    "div",
    { class: "working", role: "status" },
    element("span", {}, words),
    element("progress", total ? { value: done, max: total } : {}),
    stop && button("Stop", stop),
  );

async function sendOne(path, { name, file }, limit_bytes) {
  if (!file) throw new Error("it could not be opened");
  if (file.size > limit_bytes) throw new Error(`it is over ${megabytes(limit_bytes)}`);
  return (await request(`${path}?${new URLSearchParams({ name })}`, { method: "PUT", body: file })).json();
}

/** Send files one by one, showing progress in `node`. Gives a sentence for each that did not arrive as it was. */
export async function sendFiles(path, files, limit_bytes, node) {
  const remarks = [];
  const stay = (event) => event.preventDefault();
  addEventListener("beforeunload", stay);
  for (const [index, each] of files.entries()) {
    fill(node, working(`Copying file ${index + 1} of ${files.length} into the study…`, index, files.length));
    try {
      const { is_new, is_renamed, name } = await sendOne(path, each, limit_bytes);
      if (!is_new) remarks.push(`${each.name} was in the study already.`);
      else if (is_renamed) remarks.push(`${each.name} is kept as ${name}, since another file has its name.`);
    } catch (error) {
      remarks.push(`${each.name} was not added: ${error.message.replace(`${each.name}: `, "")}`);
    }
  }
  removeEventListener("beforeunload", stay);
  fill(node);
  return remarks;
}

// A file that misses its place must not replace the page.
for (const type of ["dragover", "drop"]) addEventListener(type, (event) => event.preventDefault());

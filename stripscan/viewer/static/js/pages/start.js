// The start page: a new study from dropped scans, or an earlier one.

import { getJson, send } from "../api.js";
import { byId, element, fill, linkButton } from "../dom.js";
import { aboutScans, dropZone, sendFiles } from "../drop.js";
import { counted, sentence } from "../words.js";

const day = (date) => date.toLocaleDateString("en-GB", { day: "numeric", month: "long", year: "numeric" });

function complain(error) {
  Object.assign(byId("problem"), { textContent: sentence(error.message), hidden: false });
  byId("drop").hidden = false;
}

/** A study that is not given a name takes that of the folder which was dropped, or of the day. */
function nameFor(files) {
  const [top, ...others] = new Set(files.map(({ name }) => (name.includes("/") ? name.split("/")[0] : "")));
  return byId("name").value.trim() || (others.length === 0 && top) || byId("name").placeholder;
}

async function begin(files, limits) {
  if (files.length === 0) throw new Error("there are no files in that folder; drop the one that holds the scans.");
  byId("drop").hidden = byId("problem").hidden = true;
  const { key } = await send("POST", "studies", { name: nameFor(files), guideline: byId("guideline").value });
  const study = `../studies/${key}/api/study`;
  const remarks = await sendFiles(`${study}/scans`, files, limits.scan_bytes, byId("sending"));
  sessionStorage.setItem("remarks", JSON.stringify(remarks));
  await send("POST", `${study}/tasks/read`);
  location.assign(`studies/${key}/`);
}

function row({ key, name, recordings, changed_at }) {
  const about = `${counted(recordings, "recording")} · ${day(new Date(1000 * changed_at))}`;
  return element(
    "li",
    {},
    element("div", {}, element("b", {}, name), element("small", {}, about)),
    recordings > 0 && linkButton("Read blind", `studies/${key}/blind.html`),
    linkButton("Open", `studies/${key}/`, { class: "button primary", "aria-label": `Open ${name}` }),
  );
}

async function start() {
  const { folder, studies, guidelines, limits } = await getJson("studies");
  const zone = { words: "Drop scans or a folder here", about: aboutScans(limits), folders: true };
  fill(
    byId("drop"),
    dropZone(zone, (files) => begin(files, limits).catch(complain)),
  );
  fill(
    byId("guideline"),
    Object.entries(guidelines).map(([value, title]) => element("option", { value }, title)),
  );
  fill(byId("studies"), studies.sort((a, b) => b.changed_at - a.changed_at).map(row));
  byId("name").placeholder = `Study of ${day(new Date())}`;
  byId("earlier").hidden = studies.length === 0;
  byId("folder").textContent = folder;
}

start().catch(complain);

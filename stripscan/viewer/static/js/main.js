// Each part of the page attaches itself to the state when it is imported.

import "./keys.js";
import "./panels/curtains.js";
import "./panels/frame.js";
import "./panels/queue.js";
import "./panels/side.js";
import "./panes/overview.js";
import "./panes/readout.js";
import "./panes/ruler.js";
import "./panes/stack.js";
import { byId } from "./dom.js";
import { report, start } from "./session.js";

byId("open-help").addEventListener("click", () => byId("help").showModal());
start().catch(report);

// Building elements. Children are nodes or text and never markup, so file names and messages stay text.

export const byId = (id) => document.getElementById(id);

const shown = (children) => children.flat(Infinity).filter((child) => child || child === 0);

function furnish(node, attributes, children) {
  for (const [name, value] of Object.entries(attributes)) {
    if (name.startsWith("on")) node.addEventListener(name.slice(2), value);
    else if (name.startsWith("aria-")) node.setAttribute(name, String(value));
    else if (value || value === 0) node.setAttribute(name, value === true ? "" : value);
  }
  node.append(...shown(children));
  return node;
}

export const element = (tag, attributes = {}, ...children) =>
  furnish(document.createElement(tag), attributes, children);

export const shape = (tag, attributes = {}) =>
  furnish(document.createElementNS("http://www.w3.org/2000/svg", tag), attributes, []);

/** Replace what a node holds. A field that is rebuilt keeps the focus, and what has been typed over its value. */
export function fill(node, ...children) {
  const focused = document.activeElement;
  const before = [...node.querySelectorAll("input[name]")];
  node.replaceChildren(...shown(children));
  for (const field of node.querySelectorAll("input[name]")) {
    const old = before.find(({ name }) => name === field.name);
    const unchanged = old?.defaultValue === field.defaultValue;
    if (unchanged) field.value = old.value;
    if (old !== focused) continue;
    // Only the field itself knows its selection, and half a number such as "32.".
    if (unchanged) field.replaceWith(old);
    (unchanged ? old : field).focus();
  }
}

export const button = (label, onclick, attributes = {}) =>
  element("button", { type: "button", onclick, ...attributes }, label);

export const linkButton = (label, href, attributes = {}) =>
  element("a", { href, class: "button", ...attributes }, label);

/** One of several answers, with the key that gives it. */
export const choice = (label, key, onclick, attributes = {}) =>
  button([element("span", {}, label), key && element("kbd", { "aria-hidden": true }, key)], onclick, {
    class: "choice",
    ...attributes,
  });

export const section = (title, ...children) => element("section", {}, element("h2", {}, title), children);

export const hint = (...children) => element("p", { class: "hint" }, children);

export const pill = (text, tone) => element("span", { class: `pill ${tone}` }, text);

/** A drop-down list of [value, label] options. It gives the keys back to the trace after a choice. */
export function chooser(label, options, chosen, choose) {
  const onchange = ({ target }) => {
    target.blur();
    choose(target.value);
  };
  const choices = options.map(([value, text]) => element("option", { value, selected: value === chosen }, text));
  return element("select", { "aria-label": label, title: label, onchange }, choices);
}

/** A row of buttons of which one is pressed, from [value, label] options. */
export function segments(label, options, chosen, choose) {
  const choices = options.map(([value, text]) =>
    button(text, () => choose(value), { "aria-pressed": value === chosen }),
  );
  return element("div", { class: "segments", role: "group", "aria-label": label }, choices);
}

export const numberField = (label, name, value, limits) =>
  element(
    "label",
    {},
    label,
    element("input", { type: "number", step: "any", required: true, name, value, ...limits }),
  );

export function toolButton(label, key, swatch, pressed, onclick) {
  const face = [
    element("i", { class: `swatch ${swatch}` }),
    element("span", {}, label),
    element("kbd", { "aria-hidden": true }, key),
  ];
  return button(face, onclick, { class: "tool", "aria-pressed": pressed });
}

/** A table of [name, value] rows. */
export const facts = (rows) =>
  element(
    "dl",
    {},
    rows.filter(Boolean).map(([name, value]) => [element("dt", {}, name), element("dd", {}, value)]),
  );

// Builds elements. Strings only ever become text nodes, so users' text stays text.

function fill(element, attributes, children) {
  for (const [name, value] of Object.entries(attributes ?? {})) {
    if (name.startsWith("on")) element.addEventListener(name.slice(2), value);
    else if (value !== false && value != null) element.setAttribute(name, value === true ? "" : value);
  }
  return put(element, children);
}

/** Replaces an element's children. Arrays are flattened, and null and false left out. */
export function put(element, ...children) {
  element.replaceChildren(...children.flat(Infinity).filter((child) => child != null && child !== false));
  return element;
}

export const h = (tag, attributes, ...children) => fill(document.createElement(tag), attributes, children);

export const svg = (tag, attributes, ...children) =>
  fill(document.createElementNS("http://www.w3.org/2000/svg", tag), attributes, children);

/** Returns the address of one of the console's pages. */
export const address = (page, parameters) => `#${page}?${new URLSearchParams(parameters)}`;

export const card = (title, ...children) => h("section", { class: "card" }, title && h("h2", null, title), children);

export const muted = (...text) => h("p", { class: "muted" }, text);

export const notice = (tone, title, ...children) => h("div", { class: `notice ${tone}` }, h("strong", null, title), children);

export const failure = (error) => notice("bad", "That did not work", h("p", { class: "text", role: "alert" }, error.message));

export const field = (name, control, grow) => h("label", { class: grow && "grow" }, name, control);

export function form(onSubmit, ...children) {
  const submit = (event) => {
    event.preventDefault();
    onSubmit();
  };
  return h("form", { onsubmit: submit }, children);
}

/** Returns a table whose rows fold into cards in a narrow window, unless it is a grid. */
export function table(columns, rows, { grid = false } = {}) {
  const cell = (content, i) => h("td", { "data-column": columns[i] }, h("div", null, content));
  return h("div", { class: "scroll", tabindex: grid && 0 },
    h("table", { class: grid ? "grid" : "folding" },
      h("thead", null, h("tr", null, columns.map((name) => h("th", { scope: "col" }, name)))),
      h("tbody", null, rows.map((row) => h("tr", { class: row.tone }, row.cells.map(cell))))));
}

export function versionPicker(id, entries, chosen) {
  const option = ({ version, status, batch }) =>
    h("option", { value: version, selected: version === chosen }, `${version} · ${status}${batch ? ` · ${shorten(batch, 28)}` : ""}`);
  return h("select", { id }, entries.toReversed().map(option));
}

export function shorten(text, length) {
  const characters = [...text];
  return characters.length > length ? `${characters.slice(0, length - 1).join("")}…` : text;
}

export const count = (n) => n.toLocaleString("en-US");

export const plural = (n, noun) => `${count(n)} ${noun}${n === 1 ? "" : "s"}`;

export function duration(seconds) {
  if (seconds < 1) return `${Math.round(seconds * 1000)} ms`;
  if (seconds < 120) return `${seconds.toFixed(seconds < 10 ? 1 : 0)} s`;
  if (seconds < 7200) return `${Math.round(seconds / 60)} min`;
  return seconds < 172800 ? `${Math.round(seconds / 3600)} h` : `${Math.round(seconds / 86400)} days`;
}

export const moment = (time) =>
  time && h("time", { datetime: time }, `${new Date(time).toISOString().slice(0, 16).replace("T", " ")} UTC`);

/** Shows work's result in a region, unless later work for that region has begun. */
export async function load(region, work) {
  region.pending?.abort();
  const { signal } = (region.pending = new AbortController());
  region.setAttribute("aria-busy", "true");
  const content = await work(signal).catch(failure);
  if (signal.aborted) return;
  put(region, content).removeAttribute("aria-busy");
}

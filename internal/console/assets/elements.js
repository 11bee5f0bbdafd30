// Shows the graph's vocabulary: values, elements, changes and statuses.

import { address, count, h } from "./dom.js";

const signs = { added: "+", updated: "~", removed: "−" };
const tones = { ACTIVE: "good", READY: "warn", PENDING: "info", FAILED: "bad", ROLLED_BACK: "bad" };

export const statusBadge = (status) => h("span", { class: `badge ${tones[status] ?? ""}` }, status);

export const operationBadge = (operation) => h("span", { class: `badge ${operation}` }, `${signs[operation]} ${operation}`);

export const tally = (counts) =>
  h("span", { class: "tally" }, Object.entries(signs).map(([operation, sign]) =>
    counts[operation] > 0 && h("span", { class: operation, title: operation }, `${sign}${count(counts[operation])}`)));

export const legend = (note) => h("p", { class: "legend" }, Object.keys(signs).map(operationBadge), h("span", { class: "muted" }, note));

export const isObject = (value) => typeof value === "object" && value !== null && !Array.isArray(value) && !JSON.isRawJSON?.(value);

export const isElement = (value) =>
  isObject(value) && typeof value.id === "string" && isObject(value.properties) &&
  (value.type === "node" || (value.type === "edge" && typeof value.from === "string" && typeof value.to === "string"));

/** Spells a value as JSON does, so that "1" and 1 look different. */
export const spell = (value) => (isObject(value) && Object.keys(value).length === 1 && (value.$datetime ?? value.$float)) || JSON.stringify(value);

export const historyLink = (id) => h("a", { href: address("history", { id }), title: "Its history" }, h("bdi", { class: "text" }, id));

function fieldsOf(element) {
  const fields = new Map();
  if (!element) return fields;
  // A key's prefix keeps a property called "label" apart from the label.
  for (const name of ["label", "from", "to"]) if (name in element) fields.set(`~${name}`, element[name]);
  for (const [key, value] of Object.entries(element.properties)) fields.set(`.${key}`, spell(value));
  return fields;
}

/** Lists a change's old and new values. Of an update, only those that differ. */
export function changedValues(change) {
  const before = fieldsOf(change.op === "removed" ? change : change.before);
  const after = fieldsOf(change.op === "removed" ? null : change);
  const keys = [...new Set([...before.keys(), ...after.keys()])].filter((key) => before.get(key) !== after.get(key));
  const line = (key) => [
    h("dt", { class: key[0] === "~" && "own" }, h("bdi", null, key.slice(1))),
    h("dd", null,
      before.has(key) && h("del", null, h("bdi", null, before.get(key))),
      before.has(key) && after.has(key) && " → ",
      after.has(key) && h("ins", null, h("bdi", null, after.get(key)))),
  ];
  return h("dl", { class: "values text" }, keys.map(line));
}

// What changed between two versions, a page at a time.

import { get } from "./api.js";
import { address, card, count, failure, field, form, h, muted, table, versionPicker } from "./dom.js";
import { changedValues, historyLink, operationBadge, tally } from "./elements.js";

const pageSize = 50;
const emptyGraph = { version: -1, status: "the empty graph" };

function pager(choice, { offset, total, changes }) {
  const button = (id, text, to, disabled) =>
    h("button", { id, disabled, onclick: () => (location.hash = address("diff", { ...choice, offset: to })) }, text);
  return h("div", { class: "pager" },
    h("span", { class: "muted", role: "status" }, `${count(Math.min(offset + 1, total))} to ${count(offset + changes.length)} of ${count(total)}`),
    button("previous", "Previous", Math.max(0, offset - pageSize), offset === 0),
    button("next", "Next", offset + pageSize, offset + pageSize >= total));
}

function report(choice, page) {
  const row = (change) => ({ cells: [operationBadge(change.op), [h("span", { class: "muted" }, `${change.type} `), historyLink(change.id)], changedValues(change)] });
  const total = (name, counts) => h("span", null, `${name} `, counts.added + counts.updated + counts.removed > 0 ? tally(counts) : "unchanged");
  return card(`From ${page.from < 0 ? "the empty graph" : `version ${page.from}`} to version ${page.version}`,
    h("div", { class: "spread" }, h("p", { class: "legend" }, total("Nodes", page.nodeChanges), total("Edges", page.edgeChanges)), page.total > 0 && pager(choice, page)),
    page.total === 0 ? muted("No such change.") : table(["Change", "Element", "Old and new values"], page.changes.map(row)));
}

export async function diffPage({ version: head, versions }, parameters, signal) {
  const written = versions.filter(({ version, status }) => version >= 0 && status !== "FAILED" && status !== "PENDING");
  if (written.length === 0) return card("Diff", muted("There is no version to compare yet."));
  const to = Number(parameters.get("to") ?? (head >= 0 ? head : written.at(-1).version));
  const from = Number(parameters.get("from") ?? written.find(({ version }) => version === to)?.parent ?? -1);
  const choice = { from, to, type: parameters.get("type") ?? "", op: parameters.get("op") ?? "" };
  const filter = (name, all, options) =>
    h("select", { id: name }, h("option", { value: "" }, all), options.map((option) => h("option", { selected: option === choice[name] }, option)));
  const controls = {
    from: versionPicker("from", [emptyGraph, ...written], from),
    to: versionPicker("to", written, to),
    type: filter("type", "all", ["node", "edge"]),
    op: filter("op", "all", ["added", "updated", "removed"]),
  };
  const compare = () => (location.hash = address("diff", Object.entries(controls).map(([name, control]) => [name, control.value])));
  const result = await get("diff", { ...choice, offset: parameters.get("offset") ?? 0, limit: pageSize }, signal).then((page) => report(choice, page), failure);
  return [
    card(null, form(compare, h("div", { class: "fields" },
      field("From", controls.from), field("To", controls.to), field("Elements", controls.type), field("Changes", controls.op),
      h("button", { id: "compare", class: "primary" }, "Compare")))),
    result,
  ];
}

// One element through time.

import { get } from "./api.js";
import { address, card, failure, field, form, h, moment, muted, table } from "./dom.js";
import { changedValues, operationBadge, statusBadge } from "./elements.js";

function report({ id, events }) {
  const row = ({ version, status, batch, time, change }) => ({
    cells: [
      [h("b", null, `${version} `), statusBadge(status)],
      [h("bdi", { class: "text" }, batch), h("div", { class: "muted" }, moment(time))],
      [operationBadge(change.op), h("span", { class: "muted" }, change.type)],
      changedValues(change),
    ],
  });
  const isNode = events.some(({ change }) => change.type === "node");
  return card(["History of ", h("bdi", { class: "text" }, id)],
    events.length === 0 ? muted("No version in the head's history has a node or an edge with this id.") : table(["Version", "Batch", "Change", "Old and new values"], events.toReversed().map(row)),
    isNode && muted(h("a", { href: address("query", { node: id }) }, "Draw its neighbourhood")));
}

export async function historyPage(timeline, parameters, signal) {
  const id = parameters.get("id");
  const input = h("input", { id: "element", value: id, required: true, spellcheck: "false", autocapitalize: "off" });
  return [
    card(null, form(() => (location.hash = address("history", { id: input.value })), h("div", { class: "fields" },
      field("Node or edge id", input, true), h("button", { id: "show", class: "primary" }, "Show history")))),
    id && (await get("history", { id }, signal).then(report, failure)),
  ];
}

// The chart of additions, updates and removals, and the judgement of which versions are odd.

import { address, count, h, svg } from "./dom.js";
import { legend } from "./elements.js";

const operations = ["added", "updated", "removed"];
const mostVersions = 52;
const barHeight = 110;

const touched = (entry, operation) => entry.nodeChanges[operation] + entry.edgeChanges[operation];
const isFirstLoad = (entry) => entry.parent === null;
const charted = (versions) => versions.filter((entry) => entry.version >= 0).slice(-mostVersions);

/** Maps each version to why it is odd: it does over four times the usual, to at least 1% of the graph. */
export function unusual(versions) {
  const weeks = charted(versions).filter((entry) => !isFirstLoad(entry));
  const odd = new Map();
  if (weeks.length < 4) return odd;
  for (const operation of operations) {
    const usual = weeks.map((entry) => touched(entry, operation)).sort((a, b) => a - b)[(weeks.length - 1) >> 1];
    for (const entry of weeks) {
      const n = touched(entry, operation);
      if (n > 4 * usual && n >= Math.max(10, (entry.nodes + entry.edges) / 100)) {
        odd.set(entry.version, `${count(n)} elements ${operation}, where ${count(usual)} is usual.`);
      }
    }
  }
  return odd;
}

function column(entry, scale, odd) {
  const bar = (operation, i) => {
    const n = touched(entry, operation);
    const height = n === 0 ? 0 : Math.max(2, Math.min(1, n / scale) * barHeight);
    return svg("rect", { class: operation, x: `${14 + i * 25}%`, width: "22%", y: barHeight - height, height, rx: 2 });
  };
  const total = operations.reduce((sum, operation) => sum + touched(entry, operation), 0);
  const summary = `Version ${entry.version}, ${entry.status}: ${operations.map((operation) => `${count(touched(entry, operation))} ${operation}`).join(", ")}`;
  const published = entry.status === "ACTIVE" || entry.status === "DELETED";
  const classes = ["column", odd.has(entry.version) && "odd", (isFirstLoad(entry) || !published) && "pale"].filter(Boolean).join(" ");
  // The table below has the same links for the keyboard.
  return h("a", { class: classes, tabindex: -1, title: summary, "aria-label": summary, href: address("diff", { from: entry.parent ?? -1, to: entry.version }) },
    h("small", null, total.toLocaleString("en-US", { notation: "compact" })),
    svg("svg", { width: "100%", height: barHeight, "aria-hidden": "true" }, operations.map(bar)),
    h("span", null, `${entry.version}`));
}

export function changesChart(versions, odd) {
  const entries = charted(versions);
  // A first load would flatten every other bar, so it is cut off at the top.
  const scaled = entries.some((entry) => !isFirstLoad(entry)) ? entries.filter((entry) => !isFirstLoad(entry)) : entries;
  const scale = Math.max(1, ...scaled.flatMap((entry) => operations.map((operation) => touched(entry, operation))));
  return [
    h("div", { class: "chart" }, h("div", { class: "columns" }, entries.map((entry) => column(entry, scale, odd)))),
    legend("Nodes and edges together. Pale: not published, or a first load, which is not to scale."),
  ];
}

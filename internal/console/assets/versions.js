// The timeline: what needs attention, the chart, and the version table.

import { changesChart, unusual } from "./chart.js";
import { address, card, count, duration, h, moment, muted, notice, plural, table } from "./dom.js";
import { statusBadge, tally } from "./elements.js";

const rowsAtFirst = 100;

// Commands hold numbers only, never users' text, so they are safe to paste into a shell.
function nextSteps(entry, head) {
  switch (entry.status) {
    case "READY":
      return [
        entry.parent !== null && [`graphver diff ${entry.parent} ${entry.version}`, "see what it changes"],
        [`graphver activate ${entry.version}`, "publish it"],
        head >= 0 && [`graphver rollback ${head}`, "discard it"],
      ];
    case "FAILED":
      return [["graphver ingest PATH…", "give the batch again, once the cause is mended"]];
    case "PENDING":
      return [["graphver ingest PATH…", "if no writer is running, the same batch resumes"]];
    default:
      return [];
  }
}

function command([text, purpose]) {
  const copy = (event) => navigator.clipboard.writeText(text).then(() => (event.target.textContent = "Copied"));
  return h("li", null, h("code", null, text),
    navigator.clipboard && h("button", { class: "small", "aria-label": `Copy ${text}`, onclick: copy }, "Copy"),
    h("span", { class: "muted" }, purpose));
}

const advice = (reason, steps) => [reason && h("p", { class: "text" }, reason), h("ul", { class: "commands" }, steps.filter(Boolean).map(command))];

const headlines = { READY: ["warn", "is held for approval"], FAILED: ["bad", "failed, and was not published"], PENDING: ["info", "is being written"] };

function attention({ version: head, versions, paused }, odd) {
  const open = versions.filter((entry) => entry.version > head && entry.status in headlines).slice(-3).toReversed();
  const notices = open.map((entry) => {
    const [tone, headline] = headlines[entry.status];
    return notice(tone, `Version ${entry.version} ${headline}`, advice(entry.status !== "READY" && entry.reason, nextSteps(entry, head)));
  });
  if (paused) notices.push(notice("warn", "The schedule is paused", advice(paused, [["graphver resume", "take batches again"]])));
  if (odd.has(head)) {
    const { parent } = versions.find((entry) => entry.version === head);
    const canGoBack = versions.some((entry) => entry.version === parent && entry.status === "ACTIVE");
    const steps = [[`graphver diff ${parent} ${head}`, "see what it changed"], canGoBack && [`graphver rollback ${parent}`, "undo it"]];
    notices.push(notice("warn", `Version ${head} is unusual`, advice(odd.get(head), steps)));
  }
  return notices;
}

function figures(head, versions) {
  const figure = (name, value, note) => h("div", { class: "card" }, h("dt", null, name), h("dd", null, h("b", null, value), h("span", { class: "muted text" }, note)));
  const net = ({ added, removed }) => `${added >= removed ? "+" : "−"}${count(Math.abs(added - removed))} in this version`;
  const readable = versions.filter((entry) => entry.status === "ACTIVE").map((entry) => entry.version);
  const age = head.finished && `written ${duration(Math.max(1, (Date.now() - Date.parse(head.finished)) / 1000))} ago`;
  return h("dl", { class: "figures" },
    figure("Head", `Version ${head.version}`, age),
    figure("Nodes", count(head.nodes), net(head.nodeChanges)),
    figure("Edges", count(head.edges), net(head.edgeChanges)),
    figure("Readable", plural(readable.length, "version"), readable.length > 8 ? `${readable[0]} to ${readable.at(-1)}` : readable.join(", ")));
}

function row(entry, head, odd) {
  const { version, status, parent, started, finished } = entry;
  const written = version >= 0 && status !== "FAILED" && status !== "PENDING";
  const name = written ? h("a", { id: `version-${version}`, href: address("diff", { from: parent ?? -1, to: version }), title: "What it changed" }, `${version}`) : `${version}`;
  const marks = [version === head && "head", entry.label && `label ${entry.label}`, entry.pinned && "pinned"].filter(Boolean);
  const sizes = (total, changes) => version >= 0 && [h("div", null, count(total)), tally(changes)];
  return {
    tone: version === head ? "head" : status === "DELETED" && "faded",
    cells: [
      h("b", { class: `dot ${status}` }, name),
      [statusBadge(status), marks.map((mark) => h("span", { class: "badge" }, mark)), odd.has(version) && h("span", { class: "badge warn" }, "unusual")],
      [h("bdi", { class: "text" }, entry.batch), entry.reason && h("div", { class: "muted text" }, entry.reason)],
      moment(started),
      started && finished && duration((Date.parse(finished) - Date.parse(started)) / 1000),
      sizes(entry.nodes, entry.nodeChanges),
      sizes(entry.edges, entry.edgeChanges),
    ],
  };
}

export function versionsPage(timeline, parameters) {
  const { version: head, versions } = timeline;
  if (versions.length === 0) return notice("info", "Nothing has been published yet", advice(null, [["graphver ingest PATH…", "load the first batch"]]));
  const odd = unusual(versions);
  const headEntry = versions.find((entry) => entry.version === head && head >= 0);
  const shown = (parameters.has("all") ? versions : versions.slice(-rowsAtFirst)).toReversed();
  return [
    attention(timeline, odd),
    headEntry && figures(headEntry, versions),
    card("Changes per version", changesChart(versions, odd)),
    card("Versions",
      table(["Version", "Status", "Batch", "Started", "Took", "Nodes", "Edges"], shown.map((entry) => row(entry, head, odd))),
      shown.length < versions.length && muted(h("a", { href: address("versions", { all: 1 }) }, `Show all ${count(versions.length)}`))),
  ];
}

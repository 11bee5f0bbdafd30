// The query box, with its results as a table and as a drawing.

import { post } from "./api.js";
import { card, count, duration, field, form, h, load, muted, plural, table, versionPicker } from "./dom.js";
import { drawing } from "./drawing.js";
import { historyLink, isElement, isObject, legend, spell } from "./elements.js";

const mostRows = 500;
const mostDrawn = 80;
const examples = { gremlin: "g.V().limit(25)", cypher: "MATCH (a)-[r]->(b) RETURN a, r, b LIMIT 25" };

// The draft outlives the page, so that a look at a history does not lose it.
const draft = { language: "gremlin", text: examples.gremlin };

function show(value) {
  if (isElement(value)) {
    const ends = value.type === "edge" ? ` ${value.from} → ${value.to}` : "";
    const properties = Object.keys(value.properties).length > 0 && h("div", { class: "muted" }, spell(value.properties));
    return [historyLink(value.id), " ", h("bdi", { class: "muted" }, `${value.label}${ends}`), properties];
  }
  if (Array.isArray(value) && value.some(isElement)) return h("ol", null, value.map((item) => h("li", null, show(item))));
  return value !== undefined && h("bdi", null, typeof value === "string" ? value : spell(value));
}

function resultTable(results) {
  const keysOf = (objects) => [...new Set(objects.flatMap(Object.keys))];
  const cells = (object, keys) => keys.map((key) => Object.hasOwn(object, key) && show(object[key]));
  const grid = (columns, row) => table(columns, results.map((result) => ({ cells: row(result) })), { grid: true });
  if (results.every(isElement)) {
    const own = results.some(({ type }) => type === "edge") ? ["label", "from", "to"] : ["label"];
    const keys = keysOf(results.map(({ properties }) => properties));
    return grid(["id", ...own, ...keys], (element) => [historyLink(element.id), ...cells(element, own), ...cells(element.properties, keys)]);
  }
  const keys = results.every((result) => isObject(result) && !isElement(result)) ? keysOf(results) : [];
  return keys.length > 0 && keys.length <= 40 && !keys[0].startsWith("$") ? grid(keys, (result) => cells(result, keys)) : grid(["result"], (result) => [show(result)]);
}

function nodesIn(value, ids = new Set()) {
  if (isElement(value)) (value.type === "node" ? [value.id] : [value.from, value.to]).forEach((id) => ids.add(id));
  else if (Array.isArray(value) || isObject(value)) Object.values(value).forEach((item) => nodesIn(item, ids));
  return ids;
}

export function queryPage({ version: head, versions }, parameters) {
  const readable = versions.filter(({ status }) => status === "ACTIVE" || status === "READY");
  if (readable.length === 0) return card("Query", muted("There is no version to query yet."));
  const version = versionPicker("version", readable, head);
  const language = h("select", { id: "language", onchange: switchLanguage },
    ["Gremlin", "Cypher"].map((name) => h("option", { value: name.toLowerCase(), selected: name.toLowerCase() === draft.language }, name)));
  const text = h("textarea", { id: "text", rows: 3, required: true, spellcheck: "false", autocapitalize: "off", oninput: () => (draft.text = text.value), onkeydown: runOnCtrlEnter }, draft.text);
  const node = h("input", { id: "node", value: parameters.get("node"), required: true, spellcheck: "false", autocapitalize: "off" });
  const results = h("div", { id: "results" });
  const picture = h("div", { id: "picture" });

  function switchLanguage() {
    if (text.value === examples[draft.language]) text.value = draft.text = examples[language.value];
    draft.language = language.value;
  }

  function runOnCtrlEnter(event) {
    if (event.key === "Enter" && (event.ctrlKey || event.metaKey)) text.form.requestSubmit();
  }

  function draw(title, nodes, expand) {
    const shown = Number(version.value);
    const since = readable.find((entry) => entry.version === shown).parent ?? shown;
    return load(picture, async (signal) => {
      if (nodes.length === 0) return null;
      const found = await post("neighbourhood", { version: shown, since, nodes: nodes.slice(0, mostDrawn), expand, limit: mostDrawn }, signal);
      if (found.nodes.length === 0) return card(title, muted(`Version ${shown} has no such node.`));
      const cut = found.truncated || nodes.length > mostDrawn ? " Only a part is drawn." : "";
      const colours = found.since === shown ? "No earlier version to compare with." : `Since version ${found.since}.`;
      return card(title, drawing(found, expand ? nodes[0] : null, explore), legend(`${colours} Choose a node for its neighbourhood.${cut}`));
    });
  }

  async function explore(id) {
    node.value = id;
    const fromDrawing = picture.contains(document.activeElement);
    await draw(["Neighbourhood of ", historyLink(id), ` in version ${version.value}`], [id], true);
    if (fromDrawing) picture.querySelector(".centre")?.focus();
  }

  function run() {
    draw(null, []);
    load(results, async (signal) => {
      const began = performance.now();
      const answer = await post("query", { [language.value]: text.value, version: Number(version.value) }, signal);
      const rows = answer.results.slice(0, mostRows);
      draw(`The result's nodes, and the edges among them, in version ${answer.version}`, [...nodesIn(rows)], false);
      const cut = rows.length < answer.results.length ? `; the first ${count(mostRows)} are shown` : "";
      return card(`${plural(answer.results.length, "result")} from version ${answer.version}`,
        rows.length > 0 && resultTable(rows), h("p", { class: "muted", role: "status" }, `${duration((performance.now() - began) / 1000)}${cut}`));
    });
  }

  if (node.value) explore(parameters.get("node"));
  return [
    card(null,
      form(run, field("Query", text), h("div", { class: "fields" },
        field("Language", language), field("Version", version), h("button", { id: "run", class: "primary" }, "Run"), h("span", { class: "muted hint" }, "Ctrl+Enter"))),
      form(() => explore(node.value), h("div", { class: "fields" }, field("Or a node id", node, true), h("button", { id: "explore" }, "Draw neighbourhood")))),
    results,
    picture,
  ];
}

// Draws nodes and edges, coloured by what happened to them.

import { h, shorten, svg } from "./dom.js";
import { spell } from "./elements.js";

const radius = 9;
const margin = 60;
const rounds = 300;
const mostLabelledEdges = 24;

/** Places the nodes by springs, from a fixed start so that one graph always looks the same. */
function layOut(nodes, edges, width, height) {
  const places = new Map(nodes.map(({ id }, i) => [id, { x: Math.sqrt(i) * Math.cos(i * 2.4), y: Math.sqrt(i) * Math.sin(i * 2.4) }]));
  const points = [...places.values()];
  const degrees = new Map();
  for (const id of edges.flatMap(({ from, to }) => [from, to])) degrees.set(id, (degrees.get(id) ?? 0) + 1);
  const pull = (a, b, strength) => {
    const [dx, dy] = [(b.x - a.x) * strength, (b.y - a.y) * strength];
    [a.dx, a.dy, b.dx, b.dy] = [a.dx + dx, a.dy + dy, b.dx - dx, b.dy - dy];
  };
  for (let round = 0; round < rounds; round++) {
    for (const p of points) [p.dx, p.dy] = [-0.4 * p.x, -0.4 * p.y];
    points.forEach((a, i) => points.slice(i + 1).forEach((b) => pull(a, b, -1 / ((a.x - b.x) ** 2 + (a.y - b.y) ** 2 + 0.01))));
    for (const { from, to } of edges) pull(places.get(from), places.get(to), 1 / Math.min(degrees.get(from), degrees.get(to)));
    for (const p of points) {
      const step = Math.min(0.3, (0.5 * (1 - round / rounds)) / (Math.hypot(p.dx, p.dy) || 1));
      [p.x, p.y] = [p.x + p.dx * step, p.y + p.dy * step];
    }
  }
  stretch(points, "x", width, margin);
  stretch(points, "y", height, margin * 0.7);
  return places;
}

function stretch(points, axis, size, border) {
  const [low, high] = [Math.min(...points.map((p) => p[axis])), Math.max(...points.map((p) => p[axis]))];
  const scale = Math.min((size - 2 * border) / (high - low || 1), 160);
  for (const p of points) p[axis] = size / 2 + (p[axis] - (low + high) / 2) * scale;
}

/** Returns a curve and its middle. Edges between the same nodes bend apart by their rank. */
function curve(a, b, rank) {
  if (a === b) {
    const reach = 40 + 14 * rank;
    return { d: `M${a.x - 4},${a.y - radius} C${a.x - reach},${a.y - reach} ${a.x + reach},${a.y - reach} ${a.x + 7},${a.y - radius - 2}`, x: a.x, y: a.y - reach * 0.8 };
  }
  const bend = (10 + 26 * rank) / (Math.hypot(b.x - a.x, b.y - a.y) || 1);
  const via = { x: (a.x + b.x) / 2 - (b.y - a.y) * bend, y: (a.y + b.y) / 2 + (b.x - a.x) * bend };
  const short = (radius + 3) / (Math.hypot(b.x - via.x, b.y - via.y) || 1);
  const end = { x: b.x + (via.x - b.x) * short, y: b.y + (via.y - b.y) * short };
  return { d: `M${a.x},${a.y} Q${via.x},${via.y} ${end.x},${end.y}`, x: (a.x + b.x + 2 * via.x) / 4, y: (a.y + b.y + 2 * via.y) / 4 };
}

const state = (element) => element.op ?? "unchanged";
const describe = (element) => `${element.id}, ${element.label}, ${state(element)}`;
const tooltip = (element) => svg("title", null, `${describe(element)}\n${shorten(spell(element.properties), 400)}`);

function drawEdges(edges, places) {
  const ranks = new Map();
  return edges.map((edge) => {
    const ends = JSON.stringify([edge.from, edge.to]);
    ranks.set(ends, (ranks.get(ends) ?? -1) + 1);
    const { d, x, y } = curve(places.get(edge.from), places.get(edge.to), ranks.get(ends));
    return svg("g", { class: `edge ${state(edge)}` }, tooltip(edge), svg("path", { d, "marker-end": `url(#arrow-${state(edge)})` }),
      edges.length <= mostLabelledEdges && svg("text", { x, y }, shorten(edge.label, 16)));
  });
}

function drawNode(node, { x, y }, isCentre, choose) {
  const onkeydown = (event) => {
    if (event.key !== "Enter" && event.key !== " ") return;
    event.preventDefault();
    choose(node.id);
  };
  const attributes = { class: `node ${state(node)}${isCentre ? " centre" : ""}`, tabindex: 0, role: "button", "aria-label": describe(node), onclick: () => choose(node.id), onkeydown };
  return svg("g", attributes, tooltip(node), svg("circle", { cx: x, cy: y, r: radius }),
    svg("text", { class: "sign", x, y: y + 4 }, { added: "+", updated: "~", removed: "−" }[node.op]),
    svg("text", { x, y: y + radius + 14 }, shorten(node.id, 16)));
}

export function drawing({ nodes, edges }, centre, choose) {
  const width = document.querySelector("#page").clientWidth - 36;
  const height = Math.min(620, 240 + nodes.length * 10);
  const places = layOut(nodes, edges, width, height);
  const arrow = (name) =>
    svg("marker", { id: `arrow-${name}`, class: name, viewBox: "0 0 8 8", refX: 7, refY: 4, markerWidth: 8, markerHeight: 8, markerUnits: "userSpaceOnUse", orient: "auto" }, svg("path", { d: "M0,0 8,4 0,8z" }));
  return h("div", { class: "drawing" }, svg("svg", { viewBox: `0 0 ${width} ${height}`, role: "group", "aria-label": "Drawing" },
    svg("defs", null, ["unchanged", "added", "updated", "removed"].map(arrow)),
    drawEdges(edges, places),
    nodes.map((node) => drawNode(node, places.get(node.id), node.id === centre, choose))));
}

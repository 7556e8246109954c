"use strict";
// The data, the state that the controls change, and helpers. Users' text enters the page as text nodes only.
const $ = (id) => document.getElementById(id);
const data = JSON.parse($("data").textContent);
const SUPPORTS = ["si", "au", "bp"];
const leafCount = data.names.length;
const clusters = data.children.slice(0, -1).map((children, row) => ({
  id: row + 1, node: leafCount + row, children,
  first: data.first[leafCount + row], size: data.sizes[leafCount + row], height: data.heights[leafCount + row],
}));
const clusterAt = (node) => clusters[node - leafCount];
const parents = [];
data.children.forEach((children, row) => children.forEach((child) => { parents[child] = leafCount + row; }));
const state = {
  ...data.decision, picked: [], boxed: [], selected: null, chosen: null, matches: [], feature: null,
  view: [-1, leafCount], heat: !!data.heat, savesView: false,
};

function filled(element, attributes, children) {
  for (const [name, value] of Object.entries(attributes)) element.setAttribute(name, value);
  for (const child of children) element.append(child);
  return element;
}
const html = (tag, attributes = {}, children = []) => filled(document.createElement(tag), attributes, children);
const svg = (tag, attributes = {}, children = []) =>
  filled(document.createElementNS($("tree").namespaceURI, tag), attributes, children);
const sized = (width, height) => ({ width, height, viewBox: `0 0 ${width} ${height}` });
const tableRow = (cells, tag = "td") => html("tr", {}, cells.map((cell) => html(tag, {}, [cell])));
const fixed = (value, digits = 3) => (value === null ? "–" : value.toFixed(digits));
const members = (cluster, limit = Infinity) =>
  data.order.slice(cluster.first, cluster.first + Math.min(cluster.size, limit)).map((i) => data.names[i]);
const wrapped = (text) => html("span", { class: "wrapped" }, [text]);
const paragraphs = (texts) => texts.map((text) => html("p", {}, [text]));
const counted = (count, noun, plural = `${noun}s`) => `${count.toLocaleString("en")} ${count === 1 ? noun : plural}`;

function button(text, action, attributes = {}) {
  const element = html("button", attributes, [text]);
  element.addEventListener("click", action);
  return element;
}

// Headings in a thead come again on each printed page.
function fillPlainTable(table, headings, lines) {
  table.replaceChildren(html("thead", {}, [tableRow(headings, "th")]), html("tbody", {}, lines.map((cells) => tableRow(cells))));
}

function ticks(low, high) {
  const rough = (high - low) / 5 || 1, unit = 10 ** Math.floor(Math.log10(rough));
  const step = unit * [1, 2, 5, 10].find((factor) => factor * unit >= rough), out = [];
  for (let i = Math.ceil(low / step); i * step <= high; i++) out.push(+(i * step).toPrecision(6));
  return out;
}

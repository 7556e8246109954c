"use strict";
// The data, the state that the controls change, and helpers. Users' text enters the page as text nodes only.
const $ = (id) => document.getElementById(id);
const data = JSON.parse($("data").textContent);
const SUPPORTS = ["si", "au", "bp"];
const leafCount = data.names.length;
const clusters = data.clusters.size.map((size, row) => {
  const cluster = { id: row + 1, first: data.first[leafCount + row] };
  for (const [name, column] of Object.entries(data.clusters)) cluster[name] = column[row];
  return cluster;
});
const state = {
  by: data.by, threshold: data.threshold, includeFlagged: data.includeFlagged,
  picked: [], selected: null, matches: [], view: [-1, leafCount],
};

function filled(element, attributes, children) {
  for (const [name, value] of Object.entries(attributes)) element.setAttribute(name, value);
  for (const child of children) element.append(child);
  return element;
}
const html = (tag, attributes = {}, children = []) => filled(document.createElement(tag), attributes, children);
const svg = (tag, attributes = {}, children = []) =>
  filled(document.createElementNS($("tree").namespaceURI, tag), attributes, children);
const tableRow = (cells, tag = "td") => html("tr", {}, cells.map((cell) => html(tag, {}, [cell])));
const fixed = (value, digits = 3) => (value === null ? "–" : value.toFixed(digits));
const members = (cluster, limit = Infinity) =>
  data.order.slice(cluster.first, cluster.first + Math.min(cluster.size, limit)).map((i) => data.names[i]);

function pickOutermost() {
  const covered = new Uint8Array(leafCount);
  return [...clusters].reverse().filter((cluster) => {
    const passes = ("p_adjusted" in cluster ? 1 - cluster.p_adjusted : cluster[state.by]) >= state.threshold && (state.includeFlagged || !cluster.flagged);
    if (!passes || covered[cluster.first]) return false;
    covered.fill(1, cluster.first, cluster.first + cluster.size);
    return true;
  });
}

function ticks(low, high) {
  const rough = (high - low) / 5 || 1, unit = 10 ** Math.floor(Math.log10(rough));
  const step = unit * [1, 2, 5, 10].find((factor) => factor * unit >= rough), out = [];
  for (let i = Math.ceil(low / step); i * step <= high; i++) out.push(+(i * step).toPrecision(6));
  return out;
}

// The dendrogram. Only what is in view is drawn, and only labels that have room.
const PALETTE = ["#E69F00", "#56B4E9", "#009E73", "#CC79A7", "#0072B2", "#D55E00", "#F0E442", "#000000"];
const MARGIN = 52, STRIP = 10, NAME_LENGTH = 24;
const along = data.first.slice(0, leafCount);
for (const [left, right] of data.children) along.push((along[left] + along[right]) / 2);
const highest = data.heights.reduce((a, b) => Math.max(a, b)) || 1;
const nameRoom = 16 + 6 * Math.min(NAME_LENGTH, data.names.reduce((most, name) => Math.max(most, name.length), 0));

let levelCount = 0;
const groupColors = data.groups.map(([, labels]) => new Map(
  [...new Set(labels)].filter((label) => label !== null)
    .map((label) => [label, PALETTE[levelCount++] ?? `hsl(${levelCount * 137.5} 55% 55%)`]),
));

function treeFrame() {
  const { width, height } = $("tree").getBoundingClientRect(), [from, to] = state.view;
  const pitch = (width - MARGIN - 10) / (to - from), base = height - nameRoom - STRIP * data.groups.length;
  return {
    width, height, pitch, base,
    x: (position) => MARGIN + (position - from) * pitch,
    y: (value) => base - (value / highest) * (base - 40),
    shows: (left, right = left) => right >= from && left <= to,
  };
}

function drawBranches({ x, y, shows, pitch }) {
  const targets = [];
  let lines = "";
  data.children.forEach(([left, right], row) => {
    if (!shows(along[left], along[right])) return;
    const node = leafCount + row, top = y(data.heights[node]), cluster = clusters[row];
    const d = `M${x(along[left])},${y(data.heights[left])}V${top}H${x(along[right])}V${y(data.heights[right])}`;
    lines += d;
    if (!cluster) return;
    const title = svg("title", {}, [`Cluster ${cluster.id}: ${cluster.size} objects`]);
    const look = cluster === state.selected ? "branch selected" : "branch";
    targets.push(svg("path", { d, class: look, "data-id": cluster.id }, [title]));
  });
  return [svg("path", { d: lines, class: "lines", "stroke-width": Math.min(1, 0.15 + pitch / 6) }), ...targets.reverse()];
}

function drawBoxes({ x, y, base, pitch }) {
  return state.picked.map((cluster) => svg("rect", {
    class: `box ${state.by}`, "data-id": cluster.id, x: x(cluster.first - 0.4), y: y(cluster.height) - 3,
    width: pitch * (cluster.size - 0.2), height: base - y(cluster.height) + 3,
  }));
}

function drawValues({ x, y, shows, pitch }) {
  const taken = [], texts = [];
  const rank = (cluster) => cluster[state.by] - cluster.flagged + 2 * (cluster === state.selected);
  const roomy = clusters.filter((cluster) => shows(along[leafCount + cluster.id - 1]) && pitch * cluster.size > 22);
  for (const cluster of roomy.sort((a, b) => rank(b) - rank(a))) {
    const centre = x(along[leafCount + cluster.id - 1]), bottom = y(cluster.height) - 5;
    const left = [centre + 2, centre - 20].find((at) => !taken.some(([u, v]) => Math.abs(u - at) < 20 && Math.abs(v - bottom) < 32));
    if (left === undefined) continue;
    taken.push([left, bottom]);
    SUPPORTS.forEach((name, line) => texts.push(svg("text", {
      x: left + 9, y: bottom - 10 * (2 - line), "text-anchor": "middle", class: cluster.flagged ? "muted" : name,
    }, [(100 * cluster[name]).toFixed(0)])));
  }
  return texts;
}

function drawLeaves({ x, base, pitch, shows }) {
  const parts = [], top = base + STRIP * data.groups.length + 12, matches = new Set(state.matches);
  data.order.forEach((object, position) => {
    if (!shows(position)) return;
    data.groups.forEach(([, labels], row) => parts.push(svg("rect", {
      x: x(position - 0.5), y: base + 2 + STRIP * row, width: pitch, height: STRIP - 1,
      fill: groupColors[row].get(labels[object]) ?? "none",
    })));
    if (matches.has(position)) parts.push(svg("circle", { cx: x(position), cy: top - 6, r: 3.5, class: "match" }));
    if (pitch < 9) return;
    const name = [...data.names[object]];
    parts.push(svg("text", {
      transform: `translate(${x(position) + 3.5},${top}) rotate(-90)`, "text-anchor": "end",
      class: matches.has(position) ? "leaf match" : "leaf",
    }, [name.length > NAME_LENGTH ? `${name.slice(0, NAME_LENGTH - 1).join("")}…` : name.join("")]));
  });
  if (pitch < 9) parts.push(svg("text", { x: MARGIN, y: top + 10, class: "muted" }, ["Zoom in to see the names."]));
  return parts;
}

function drawTree() {
  const frame = treeFrame();
  $("tree").replaceChildren(
    svg("g", {}, drawBoxes(frame)), svg("g", {}, drawBranches(frame)),
    svg("g", {}, drawValues(frame)), svg("g", {}, drawLeaves(frame)),
    svg("rect", { width: MARGIN - 6, height: frame.height, fill: "white" }),
    ...ticks(0, highest).map((value) => svg("text", { x: MARGIN - 8, y: frame.y(value) + 3, "text-anchor": "end" }, [value])),
  );
}

function showRange(centre, span) {
  span = Math.min(Math.max(span, 4), leafCount + 1);
  const from = Math.min(Math.max(centre - span / 2, -1), leafCount - span);
  state.view = [from, from + span];
  drawTree();
}

function zoom(factor, share = 0.5) {
  const [from, to] = state.view, span = Math.max((to - from) * factor, 4);
  showRange(from + share * (to - from) + (0.5 - share) * span, span);
}

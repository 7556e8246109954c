// The dendrogram. Only what is in view is drawn, and only labels that have room.
const STRIP = 13, HEAT_ROW = 10, ROOMY = 14, PAPER_WIDTH = 700;
const along = data.first.slice(0, leafCount);
for (const [left, right] of data.children) along.push((along[left] + along[right]) / 2);
const highest = data.heights.reduce((a, b) => Math.max(a, b)) || 1;
const ruler = html("canvas").getContext("2d");
ruler.font = "10px sans-serif";
const widest = (texts) => texts.reduce((most, text) => Math.max(most, ruler.measureText(text).width), 0);
const clipped = (text, length) => ([...text].length > length ? `${[...text].slice(0, length - 1).join("")}…` : text);
const barRows = data.populations?.rows ?? [];
const stripTitles = [...barRows, ...data.strips].map(({ title }) => clipped(title, 14));
const heatNames = data.heat?.names.map((name) => clipped(name, 18)) ?? [];
const MARGIN = Math.max(widest(ticks(0, highest).map(String)), widest(stripTitles), widest(heatNames), data.features ? 48 : 0) + 14;
const nameRoom = widest(data.shortNames) + 22;

function treeFrame() {
  const { width, room } = state.window, [from, to] = state.view;
  const pitch = (width - MARGIN - 10) / (to - from);
  const strips = 8 + STRIP * (stripTitles.length + (state.feature?.image ? 1 : 0)), names = pitch < 9 ? 34 : nameRoom;
  // The tree takes what the window has left.
  const free = room - strips - names, heatRows = state.heat ? data.heat.cells.length : 0;
  const base = Math.min(Math.max(free - HEAT_ROW * heatRows - 2, 190), width < 600 ? 280 : 380);
  const heatTop = base + strips, namesTop = heatTop + HEAT_ROW * heatRows + 2;
  return {
    width, pitch, base, heatTop, namesTop, height: namesTop + names,
    x: (position) => MARGIN + (position - from) * pitch,
    y: (value) => base - (value / highest) * (base - 42),
    shows: (left, right = left) => right >= from && left <= to,
  };
}

// What belongs to a node: its bar, and its stem up to its parent's bar.
function shapeOf(node, { x, y }) {
  const [left, right] = node < leafCount ? [node, node] : data.children[node - leafCount];
  return {
    left: x(along[left]), right: x(along[right]), stem: x(along[node]),
    level: y(data.heights[node]), top: y(data.heights[parents[node] ?? node]),
  };
}

function drawBranches(frame) {
  const targets = [], marks = [];
  let lines = "";
  along.forEach((_, node) => {
    const { left, right, stem, level, top } = shapeOf(node, frame), cluster = clusterAt(node);
    if (right < MARGIN - 10 || left > frame.width) return;
    const d = `M${left},${level}H${right}M${stem},${level}V${top}`;
    lines += d;
    if (!cluster) return;
    const title = svg("title", {}, [`Cluster ${cluster.id}: ${cluster.size} objects`]);
    targets.push(svg("path", { d, class: cluster === state.selected ? "branch selected" : "branch", "data-id": cluster.id }, [title]));
    if (cluster.passes) marks.push(svg("circle", { cx: stem, cy: level, r: Math.min(3, 1.2 + frame.pitch / 5), class: state.by }));
  });
  return [svg("path", { d: lines, class: "lines", "stroke-width": Math.min(1, 0.25 + frame.pitch / 6) }), ...marks, ...targets];
}

function drawBoxes({ x, y, base, pitch }) {
  return state.boxed.map((cluster) => svg("rect", {
    class: `box ${state.by}`, "data-id": cluster.id, x: x(cluster.first - 0.4), y: y(cluster.height) - 3,
    width: pitch * (cluster.size - 0.2), height: base - y(cluster.height) + 3,
  }));
}

const shownSupports = (pitch) => (pitch < ROOMY / 2 ? [state.by] : SUPPORTS);

// The selected cluster comes first, then the picked ones by size, then the rest by support.
function drawValues({ x, y, shows, pitch, width }) {
  const taken = [], labels = [], names = shownSupports(pitch);
  const rank = (c) => (c === state.selected ? Infinity : c.boxed ? 4 + c.size : 2 * c.passes + c[state.by] - c.flagged);
  const worthwhile = (c) => c.boxed || c === state.selected || pitch >= ROOMY
    || (!c.flagged && c[state.by] >= 0.5 && pitch * c.size > 22);
  for (const cluster of clusters.filter((c) => shows(along[c.node]) && worthwhile(c)).sort((a, b) => rank(b) - rank(a))) {
    const centre = x(along[cluster.node]), bottom = y(cluster.height) - 5;
    const free = (at) => at >= MARGIN - 4 && at + 18 <= width
      && !taken.some(([u, v]) => Math.abs(u - at) < 20 && Math.abs(v - bottom) < 10 * names.length + 2);
    const left = [centre + 2, centre - 20].find(free);
    if (left === undefined) continue;
    taken.push([left, bottom]);
    labels.push(svg("g", { class: "values", "data-id": cluster.id }, names.map((name, line) => svg("text", {
      x: left + 9, y: bottom - 10 * (names.length - 1 - line), "text-anchor": "middle", class: cluster.flagged ? "muted" : name,
    }, [(100 * roundedFairly(cluster[name], 2)).toFixed(0)]))));
  }
  return labels;
}

function drawTreeInto(element) {
  const frame = treeFrame(), beside = (y, text) => svg("text", { x: MARGIN - 8, y: y + 3, "text-anchor": "end" }, [text]);
  filled(element, sized(frame.width, frame.height), []).replaceChildren(
    svg("g", {}, drawBoxes(frame)), svg("g", {}, drawBranches(frame)), svg("g", {}, drawValues(frame)),
    svg("g", {}, [...drawFeature(frame), ...drawHeat(frame)]), svg("g", {}, drawBars(frame)), svg("g", {}, drawLeaves(frame)),
    svg("rect", { width: MARGIN - 6, height: frame.height, fill: "white" }),
    ...ticks(0, highest).map((value) => beside(frame.y(value), value)),
    ...stripTitles.map((title, row) => beside(frame.base + 6 + STRIP * (row + 0.5), title)),
    ...(state.heat ? heatNames.map((name, row) => beside(frame.heatTop + HEAT_ROW * (row + 0.5), name)) : []),
    ...(state.feature?.image ? [beside(frame.heatTop - 2 - STRIP / 2, clipped(state.feature.name, 9))] : []),
  );
  return element;
}

function drawTree() {
  drawTreeInto($("tree"));
  $("caption").textContent = ofTheSavedFigure(captionText);
}

// Measuring makes the browser lay the page out, so it is not done for each zoom.
function drawFigure({ forPaper = false } = {}) {
  const width = forPaper ? PAPER_WIDTH : $("tree").parentNode.clientWidth - 2;
  drawKey($("key"), width);
  const top = $("tree").getBoundingClientRect().top + scrollY;
  state.window = { width, room: forPaper ? 700 : innerHeight - (width < 600 ? 0 : top) - 4 };
  drawTree();
}

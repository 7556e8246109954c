// Moving about the tree and selecting in it: by pointer and by keyboard.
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

const pan = (pixels, [from, to] = state.view) => showRange((from + to) / 2 + pixels / treeFrame().pitch, to - from);

// In a dense tree the branches' targets overlap, so the nearest line decides. A leaf's stem stands for its cluster.
function clusterNear(event) {
  const box = $("tree").getBoundingClientRect(), frame = treeFrame(), [x, y] = [event.clientX - box.left - 1, event.clientY - box.top - 1];
  const beyond = (value, a, b) => Math.max(Math.min(a, b) - value, value - Math.max(a, b), 0);
  let best = null, least = event.pointerType === "touch" ? 20 : 8;
  along.forEach((_, node) => {
    const { left, right, stem, level, top } = shapeOf(node, frame);
    const distance = Math.min(Math.hypot(beyond(x, left, right), y - level), Math.hypot(x - stem, beyond(y, top, level)));
    if (distance < least) [best, least] = [node < leafCount ? parents[node] : node, distance];
  });
  return clusterAt(best);
}

function connectPointer() {
  const tree = $("tree");
  let drag = null;
  $("zoom-in").addEventListener("click", () => zoom(0.5));
  $("zoom-out").addEventListener("click", () => zoom(2));
  $("zoom-all").addEventListener("click", () => showRange(0, Infinity));
  tree.addEventListener("wheel", (event) => {
    if (!event.ctrlKey && !event.metaKey) return; // the page scrolls
    event.preventDefault();
    const box = tree.getBoundingClientRect();
    zoom(Math.exp(Math.sign(event.deltaY) * 0.2), (event.clientX - box.left - MARGIN) / (box.width - MARGIN - 10));
  }, { passive: false });
  tree.addEventListener("pointerdown", (event) => {
    const labelled = clusters[event.target.closest(".values")?.dataset.id - 1];
    const population = populations.find(({ name }) => name === event.target.dataset.population);
    drag = { x: event.clientX, view: state.view, population, cluster: labelled ?? clusterNear(event), moved: false };
  });
  addEventListener("pointermove", (event) => {
    if (drag && (drag.moved ||= Math.abs(event.clientX - drag.x) > 3)) pan(drag.x - event.clientX, drag.view);
  });
  addEventListener("pointerup", () => {
    if (drag?.population && !drag.moved) openChosen(drag.population);
    else if (drag?.cluster && !drag.moved) {
      select(drag.cluster);
      revealPanel();
    }
    drag = null;
  });
  addEventListener("pointercancel", () => { drag = null; });
}

function connectKeyboard() {
  const step = (next) => () => {
    const cluster = state.selected ? next(state.selected) : clusters.at(-1), [from, to] = state.view;
    if (!cluster) return;
    select(cluster);
    if (!treeFrame().shows(along[cluster.node])) showRange(along[cluster.node], to - from);
  };
  const inLine = [...clusters].sort((a, b) => along[a.node] - along[b.node]);
  const actions = {
    ArrowUp: step(({ node }) => clusterAt(parents[node])),
    ArrowDown: step(({ children: [a, b] }) => clusterAt(data.sizes[a] >= data.sizes[b] ? a : b)),
    ArrowLeft: step((cluster) => inLine[inLine.indexOf(cluster) - 1]),
    ArrowRight: step((cluster) => inLine[inLine.indexOf(cluster) + 1]),
    "+": () => zoom(0.5), "=": () => zoom(0.5), "-": () => zoom(2), 0: () => showRange(0, Infinity),
  };
  $("tree").addEventListener("keydown", (event) => {
    if (!actions[event.key] || event.ctrlKey || event.metaKey || event.altKey) return;
    event.preventDefault();
    actions[event.key]();
  });
}

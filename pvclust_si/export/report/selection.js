// What is selected, everywhere at once: a cluster, a population or one object. And the way to its panel and back.
const isChosen = (object) => state.chosen?.objects.has(object) ?? false;
let opener = null;

function select(cluster) {
  state.selected = cluster;
  state.chosen = null;
  drawSelection();
}

function choose(what) {
  const isPopulation = typeof what === "object";
  state.selected = null;
  state.chosen = { what, isPopulation, objects: new Set(isPopulation ? what.members : [what]) };
  drawSelection();
}

function drawSelection() {
  populationGrid.mark("selected", (population) => population === state.chosen?.what);
  sampleGrid.mark("selected", isChosen);
  drawMap();
  drawTable();
  drawDetails();
  drawTree();
  $("details").scrollTop = 0;
}

// The tree keeps the focus, since its arrow keys go on from there.
function revealPanel() {
  if (!$("details").contains(document.activeElement)) opener = document.activeElement;
  if (opener !== $("tree")) $("details").focus({ preventScroll: true });
  $("details").querySelector("h2").scrollIntoView({ block: "nearest" });
}

function openCluster(cluster) {
  select(cluster);
  showRange(cluster.first + (cluster.size - 1) / 2, Math.max(1.3 * cluster.size, 40));
  $("panes").scrollIntoView({ block: "nearest" });
  revealPanel();
}

// Opening it again closes it.
function openChosen(what) {
  if (what === state.chosen?.what) {
    select(null);
    return;
  }
  choose(what);
  revealPanel();
}

function closePanel() {
  if (!state.selected && !state.chosen) return;
  const hadTheFocus = $("details").contains(document.activeElement);
  select(null);
  if (hadTheFocus) (opener?.isConnected ? opener : $("tree")).focus();
}

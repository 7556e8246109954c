// The table of clusters.
const clusterGrid = new Grid($("clusters"), clusters, openCluster);
for (const [cluster, row] of clusterGrid.rows) row.dataset.id = cluster.id;

const COLUMNS = ["id", "size", "height", "si", "au", "bp", "se_si", "se_au", "se_bp", "moves", "model", "status"];
const columnNames = () => (state.adjust ? [...COLUMNS, "p_adjusted"] : COLUMNS);
const firstMembers = (cluster) => members(cluster, 4).join(", ") + (cluster.size > 4 ? ", …" : "");
let shownValues = "";

function cellText(cluster, name) {
  const value = cluster[name];
  if (SUPPORTS.includes(name)) return supportText(value, 3);
  if (name.startsWith("se_")) return fixed(value);
  if (name === "moves") return fixed(value, 1);
  if (name === "height") return +value.toPrecision(4);
  return name === "p_adjusted" ? +value.toPrecision(2) : value;
}

function drawTable() {
  const values = [state.slack, state.adjust, state.by, state.includeFlagged, state.threshold].join();
  if (values !== shownValues) clusterGrid.fill([
    ...columnNames().map((name) => ({ title: name, value: (cluster) => cluster[name], text: (cluster) => cellText(cluster, name) })),
    { title: "members", value: firstMembers },
  ]);
  shownValues = values;
  clusterGrid.mark("muted", (cluster) => cluster.flagged);
  clusterGrid.mark("picked", (cluster) => cluster.boxed);
  clusterGrid.mark("selected", (cluster) => cluster === state.selected);
}

function clusterValues() {
  const names = [...columnNames(), "picked", "boxed"];
  const exact = data.bySlack["0"].clusters;
  const lines = clusters.map((cluster, row) => [
    ...names.map((name) => cluster[name]), +state.slack, ...SUPPORTS.map((name) => exact[name][row]), JSON.stringify(members(cluster)),
  ]);
  return [[...names, "slack", ...SUPPORTS.map((name) => `${name}_exact`), "members"], ...lines];
}

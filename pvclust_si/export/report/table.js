// The sortable table of clusters.
const COLUMNS = ["id", "size", "height", "si", "au", "bp", "se_si", "se_au", "se_bp", "model", "status"];
const rows = new Map(clusters.map((cluster) => {
  const cells = COLUMNS.map((name) => {
    if (name === "height") return +cluster.height.toPrecision(4);
    return /^(se_|si$|au$|bp$)/.test(name) ? fixed(cluster[name]) : cluster[name];
  });
  const row = tableRow([...cells, members(cluster, 4).join(", ") + (cluster.size > 4 ? ", …" : "")]);
  return [cluster, filled(row, { "data-id": cluster.id, class: cluster.flagged ? "muted" : "", tabindex: 0 }, [])];
}));

function sortTable(name, heading) {
  const sign = heading.getAttribute("aria-sort") === "descending" ? 1 : -1;
  for (const other of heading.parentNode.children) other.removeAttribute("aria-sort");
  heading.setAttribute("aria-sort", sign > 0 ? "ascending" : "descending");
  const sorted = [...clusters].sort((a, b) => sign * ((a[name] > b[name]) - (a[name] < b[name])));
  filled($("clusters").tBodies[0], {}, sorted.map((cluster) => rows.get(cluster)));
}

function buildTable() {
  const headings = tableRow([...COLUMNS.map((name) => html("button", {}, [name])), "members"], "th");
  COLUMNS.forEach((name, i) => headings.children[i].addEventListener("click", () => sortTable(name, headings.children[i])));
  $("clusters").append(html("thead", {}, [headings]), html("tbody", {}, rows.values()));
}

function markRows() {
  const picked = new Set(state.picked);
  for (const [cluster, row] of rows) {
    row.classList.toggle("picked", picked.has(cluster));
    row.classList.toggle("selected", cluster === state.selected);
  }
}

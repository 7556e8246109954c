// The sortable table of clusters.
const COLUMNS = ["id", "size", "height", "si", "au", "bp", "se_si", "se_au", "se_bp", "moves", "model", "status"];
const columns = () => (state.adjust ? [...COLUMNS, "p_adjusted"] : COLUMNS);
const rows = new Map(clusters.map((cluster) => [cluster, html("tr", { "data-id": cluster.id, tabindex: 0 })]));
let sorting = { name: "id", sign: 1 }, shownValues = "";

function cellText(cluster, name) {
  if (name === "height" || name === "p_adjusted") return +cluster[name].toPrecision(name === "height" ? 4 : 2);
  return /^(se_|si$|au$|bp$)/.test(name) ? fixed(cluster[name]) : name === "moves" ? fixed(cluster.moves, 1) : cluster[name];
}

function sortTable() {
  const { name, sign } = sorting;
  for (const heading of $("clusters").tHead.rows[0].cells) {
    if (heading.textContent === name) heading.setAttribute("aria-sort", sign > 0 ? "ascending" : "descending");
    else heading.removeAttribute("aria-sort");
  }
  const sorted = [...clusters].sort((a, b) => sign * ((a[name] > b[name]) - (a[name] < b[name])));
  const body = $("clusters").tBodies[0], inOrder = sorted.map((cluster) => rows.get(cluster));
  const isSorted = body.rows.length === inOrder.length && [...body.rows].every((row, i) => row === inOrder[i]);
  if (!isSorted) filled(body, {}, inOrder);
}

function buildTable() {
  const headings = tableRow([...columns().map((name) => html("button", {}, [name])), "members"], "th");
  columns().forEach((name, i) => headings.children[i].addEventListener("click", () => {
    sorting = { name, sign: sorting.name === name ? -sorting.sign : -1 };
    sortTable();
  }));
  for (const [cluster, row] of rows) {
    const firstMembers = members(cluster, 4).join(", ") + (cluster.size > 4 ? ", …" : "");
    row.replaceChildren(...tableRow([...columns().map(() => ""), firstMembers]).children);
  }
  $("clusters").replaceChildren(html("thead", {}, [headings]), html("tbody"));
}

// Only text that has changed is written: new cells for a thousand clusters would take half a second to lay out.
function fillTable() {
  const names = columns();
  if ($("clusters").tHead?.rows[0].cells.length !== names.length + 1) buildTable();
  for (const [cluster, row] of rows) {
    names.forEach((name, i) => {
      const shown = row.childNodes[i].firstChild, text = String(cellText(cluster, name));
      if (shown.data !== text) shown.data = text;
    });
  }
  sortTable();
}

function drawTable() {
  const values = [state.slack, state.adjust, state.by, state.includeFlagged].join();
  if (values !== shownValues) fillTable();
  shownValues = values;
  for (const [cluster, row] of rows) {
    row.classList.toggle("muted", cluster.flagged);
    row.classList.toggle("picked", cluster.boxed);
    row.classList.toggle("selected", cluster === state.selected);
  }
}

// The members are a JSON list, so no cell starts with what a spreadsheet would run.
function downloadTable() {
  const names = [...columns(), "picked", "boxed"];
  const lines = clusters.map((cluster) => [...names.map((name) => cluster[name]), `"${JSON.stringify(members(cluster)).replaceAll('"', '""')}"`]);
  download("clusters.csv", "text/csv", `\ufeff${[[...names, "members"], ...lines].join("\r\n")}\r\n`);
}

// Fills the page and connects the controls.
function decide() {
  applyDecision();
  $("threshold-value").textContent = state.threshold;
  $("caution").hidden = state.by === "si";
  $("summary").textContent = `${data.source ? `${data.source}: ` : ""}${leafCount} ${data.noun}s. `
    + `Outermost clusters with ${decisionText()}: ${state.picked.length}, of ${clusters.length} in the tree.`
    + (state.outliers ? ` Outliers: ${state.outliers.names.join(", ")}. Picks among the rest: ${state.outliers.inside.length}.` : "");
  $("methods").textContent = methodsText();
  drawHypotheses(data.bySlack[state.slack].hypotheses);
  drawTable();
  drawDetails();
  drawFigure();
}

function select(cluster) {
  state.selected = cluster;
  if (cluster) state.chosen = null;
  markChosenRows();
  drawMap();
  drawTable();
  drawDetails();
  drawTree();
}

function drawHypotheses(groups) {
  $("hypotheses").hidden = !groups.length;
  $("hypotheses").querySelector("table").replaceChildren(
    tableRow(["name", "size", "in the tree", "au", "bp", "status", "members"], "th"),
    ...groups.map((group) => tableRow([
      group.hypothesis, group.size, group.in_tree ? "yes" : "no", fixed(group.au), fixed(group.bp), group.status,
      html("span", { style: "white-space: normal" }, [group.members.join(", ")]),
    ])),
  );
}

function fillText() {
  const list = (element, texts) => filled(element, {}, texts.map((text) => html("li", {}, [text])));
  if (data.title) document.title = document.querySelector("h1").textContent = data.title;
  for (const name of SUPPORTS) document.body.style.setProperty(`--${name}`, data.colors[name]);
  const paragraphs = (id, texts) => filled($(id), {}, texts.map((text) => html("p", {}, [text])));
  paragraphs("lead", data.lead);
  paragraphs("remarks", [...(data.populations?.isListed ? data.populations.finer : []), ...data.remarks]);
  filled($("files").lastElementChild, {}, data.files.map(([names, about]) => tableRow([wrapped(names), wrapped(about)])));
  $("files").hidden = !data.files.length;
  list($("references"), data.references);
  list($("warnings").lastElementChild, data.warnings);
  $("warnings").hidden = !data.warnings.length;
  $("show-heat").parentNode.hidden = !data.heat;
  $("slack").append(...Object.keys(data.bySlack).map((slack) => html("option", {}, [slack])));
}

function connectControls() {
  const controls = { by: "by", threshold: "threshold", slack: "slack", adjust: "adjust", flagged: "includeFlagged", "show-heat": "heat" };
  for (const [id, name] of Object.entries(controls)) {
    const control = $(id), property = control.type === "checkbox" ? "checked" : "value";
    control[property] = state[name];
    control.addEventListener("input", () => {
      state[name] = id === "threshold" ? +control.value : control[property];
      decide();
    });
  }
  addEventListener("resize", () => matchMedia("print").matches || drawFigure());
  addEventListener("beforeprint", () => drawFigure({ forPaper: true }));
  addEventListener("afterprint", () => drawFigure());
  $("download-table").addEventListener("click", downloadTable);
  $("download-tree").addEventListener("click", downloadTree);
}

function connectTable() {
  const open = ({ target }) => {
    const cluster = clusters[target.closest("tbody tr")?.dataset.id - 1];
    if (!cluster) return;
    select(cluster);
    showRange(cluster.first + (cluster.size - 1) / 2, Math.max(1.3 * cluster.size, 40));
    $("panes").scrollIntoView({ block: "nearest" });
  };
  $("clusters").addEventListener("click", open);
  $("clusters").addEventListener("keydown", (event) => { if (event.key === "Enter") open(event); });
}

fillText();
fillPopulations();
drawMap();
connectControls();
connectSearch();
connectPointer();
connectKeyboard();
connectTable();
decide();

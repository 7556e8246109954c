// Fills the page and connects the controls. The state is the one truth, and all that is shown is drawn from it.
const CONTROLS = {
  by: "by", threshold: "threshold", slack: "slack", adjust: "adjust",
  flagged: "includeFlagged", "show-heat": "heat", "save-view": "savesView",
};
const propertyOf = (control) => (control.type === "checkbox" ? "checked" : "value");

function drawControls() {
  for (const [id, name] of Object.entries(CONTROLS)) $(id)[propertyOf($(id))] = state[name];
  $("threshold-value").textContent = state.threshold;
}

function decide() {
  applyDecision();
  drawControls();
  $("caution").hidden = state.by === "si";
  $("methods").textContent = methodsText();
  drawBranchSummary();
  drawPopulationTable();
  sampleGrid.fill(sampleColumns());
  drawHypotheses(data.bySlack[state.slack].hypotheses);
  drawTable();
  drawDetails();
  drawFigure();
}

function drawHypotheses(groups) {
  $("hypotheses").hidden = !groups.length;
  fillPlainTable($("hypotheses").querySelector("table"), ["name", "size", "in the tree", "au", "bp", "status", "members"], groups.map((group) => [
    group.hypothesis, group.size, group.in_tree ? "yes" : "no", fixed(group.au), fixed(group.bp), group.status, wrapped(group.members.join(", ")),
  ]));
}

function fillText() {
  const list = (element, texts) => filled(element, {}, texts.map((text) => html("li", {}, [text])));
  for (const name of SUPPORTS) document.body.style.setProperty(`--${name}`, data.colors[name]);
  fillPlainTable($("files").lastElementChild, ["file", "what it holds"], data.files.map((cells) => cells.map(wrapped)));
  $("files").hidden = !data.files.length;
  $("command").textContent = data.command;
  list($("references"), data.references);
  list($("warnings").lastElementChild, data.warnings);
  $("warnings").hidden = !data.warnings.length;
  $("show-heat").parentNode.hidden = !data.heat;
  $("slack").append(...Object.keys(data.bySlack).map((slack) => html("option", {}, [slack])));
}

function connectControls() {
  for (const [id, name] of Object.entries(CONTROLS)) {
    const control = $(id);
    control.addEventListener("input", () => {
      state[name] = id === "threshold" ? +control.value : control[propertyOf(control)];
      decide();
    });
  }
  $("restore").addEventListener("click", () => {
    Object.assign(state, data.decision);
    decide();
    $("tree").focus({ preventScroll: true });
  });
  addEventListener("pageshow", drawControls); // after Back, a browser may have put old values into them
  addEventListener("keydown", ({ key }) => { if (key === "Escape") closePanel(); });
  addEventListener("resize", () => matchMedia("print").matches || drawFigure());
  addEventListener("beforeprint", () => drawFigure({ forPaper: true }));
  addEventListener("afterprint", () => drawFigure());
}

fillText();
fillOpening();
fillPopulations();
drawMap();
connectControls();
connectSaving();
connectSearch();
connectPointer();
connectKeyboard();
decide();
explainTerms();

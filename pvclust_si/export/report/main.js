// Fills the page and connects the controls.
function decide() {
  state.picked = pickOutermost();
  $("threshold-value").textContent = state.threshold;
  $("caution").hidden = state.by === "si";
  $("summary").textContent = `${leafCount} objects. Outermost clusters with ${state.by.toUpperCase()} ≥ ${state.threshold}: `
    + `${state.picked.length}, of ${clusters.length} in the tree.`;
  markRows();
  drawTree();
}

function select(id) {
  state.selected = clusters[id - 1];
  markRows();
  drawDetails();
  drawTree();
}

function fillText() {
  const list = (element, texts) => filled(element, {}, texts.map((text) => html("li", {}, [text])));
  $("methods").textContent = data.methods;
  list($("references"), data.references);
  list($("warnings").lastElementChild, data.warnings);
  $("warnings").hidden = !data.warnings.length;
  $("hypotheses").hidden = !data.hypotheses.length;
  $("hypotheses").lastElementChild.append(
    tableRow(["name", "size", "in the tree", "au", "bp", "status", "members"], "th"),
    ...data.hypotheses.map((group) => tableRow([
      group.hypothesis, group.size, group.in_tree ? "yes" : "no", fixed(group.au), fixed(group.bp), group.status,
      html("span", { style: "white-space: normal" }, [group.members.join(", ")]),
    ])),
  );
  data.groups.forEach(([title], row) => $("group-key").append(
    html("b", {}, [` ${title}`]),
    ...[...groupColors[row]].slice(0, 30).flatMap(([label, color]) => [html("i", { class: "swatch", style: `background: ${color}` }), label]),
  ));
}

function connectDecision() {
  $("by").value = state.by;
  $("threshold").value = state.threshold;
  $("flagged").checked = state.includeFlagged;
  $("by").addEventListener("change", ({ target }) => { state.by = target.value; decide(); });
  $("threshold").addEventListener("input", ({ target }) => { state.threshold = +target.value; decide(); });
  $("flagged").addEventListener("change", ({ target }) => { state.includeFlagged = target.checked; decide(); });
}

function connectSearch() {
  let at = 0;
  const visit = () => {
    const count = state.matches.length;
    $("found").textContent = $("search").value ? (count ? `${(at % count) + 1} of ${count}` : "no match") : "";
    if (count) showRange(state.matches[at % count], Math.min(state.view[1] - state.view[0], treeFrame().width / 14));
    else drawTree();
  };
  $("search").addEventListener("input", ({ target }) => {
    const query = target.value.toLowerCase();
    state.matches = data.order.flatMap((object, position) => (query && data.names[object].toLowerCase().includes(query) ? position : []));
    at = 0;
    visit();
  });
  $("search").addEventListener("keydown", ({ key }) => { if (key === "Enter") { at++; visit(); } });
}

function connectTree() {
  const tree = $("tree");
  let drag = null;
  $("zoom-in").addEventListener("click", () => zoom(0.5));
  $("zoom-out").addEventListener("click", () => zoom(2));
  $("zoom-all").addEventListener("click", () => showRange(0, Infinity));
  tree.addEventListener("wheel", (event) => {
    const whole = state.view[1] - state.view[0] > leafCount;
    if (whole && event.deltaY > 0) return; // nothing left to zoom out of, so the page scrolls
    event.preventDefault();
    const box = tree.getBoundingClientRect();
    zoom(Math.exp(Math.sign(event.deltaY) * 0.2), (event.clientX - box.left - MARGIN) / (box.width - MARGIN - 10));
  }, { passive: false });
  tree.addEventListener("pointerdown", (event) => {
    drag = { x: event.clientX, view: state.view, id: event.target.dataset.id, moved: false };
  });
  addEventListener("pointermove", (event) => {
    if (!drag || !(drag.moved ||= Math.abs(event.clientX - drag.x) > 3)) return;
    const [from, to] = drag.view;
    showRange((from + to) / 2 - (event.clientX - drag.x) / treeFrame().pitch, to - from);
  });
  addEventListener("pointerup", () => {
    if (drag?.id && !drag.moved) select(drag.id);
    drag = null;
  });
  addEventListener("resize", drawTree);
}

function connectTable() {
  const open = ({ target }) => {
    const id = target.closest("tbody tr")?.dataset.id;
    if (!id) return;
    select(id);
    showRange(state.selected.first + (state.selected.size - 1) / 2, Math.max(1.3 * state.selected.size, 40));
    $("panes").scrollIntoView({ block: "nearest" });
  };
  $("clusters").addEventListener("click", open);
  $("clusters").addEventListener("keydown", (event) => { if (event.key === "Enter") open(event); });
}

fillText();
buildTable();
connectDecision();
connectSearch();
connectTree();
connectTable();
drawDetails();
decide();

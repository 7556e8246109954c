// The table of the samples. Its column of branches follows the decision.
const sampleGrid = new Grid($("sample-table"), data.names.map((_, object) => object), openChosen);

function sampleText(cell) {
  if (typeof cell === "boolean") return cell ? "yes" : "no";
  return typeof cell === "number" && !Number.isInteger(cell) ? +cell.toPrecision(3) : cell;
}

// A box may lie inside the one that holds all but the outliers, and then it is the inner one that counts.
function boxOf(object) {
  const position = data.first[object];
  return state.boxed.findLast(({ first, size }) => position >= first && position < first + size)?.id ?? null;
}

function sampleColumns() {
  const ofTheRun = data.samples.map(({ title, cells }) => ({ title, value: (object) => cells[object], text: (object) => sampleText(cells[object]) }));
  return [{ title: "name", value: (object) => data.names[object] }, { title: "boxed branch", value: boxOf }, ...ofTheRun];
}

function detailsOfSample(object) {
  const known = sampleColumns().slice(1).filter(({ value }) => value(object) !== null);
  const facts = known.map(({ title, value }) => `${title}: ${sampleText(value(object))}`);
  return [html("h2", {}, [data.names[object]]), ...listed("What is known", "facts", facts)];
}

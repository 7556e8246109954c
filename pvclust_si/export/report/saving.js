// Taking things away: texts and tables to the clipboard or a file, and the figure with its caption.
const WIDEST_SAVED = 4000;

function download(name, type, text) {
  const link = html("a", { download: name, href: URL.createObjectURL(new Blob([text], { type })) });
  link.click();
  setTimeout(() => URL.revokeObjectURL(link.href), 60000);
}

// As export/csv.py: an apostrophe keeps a spreadsheet from running a name.
function cellOfSheet(cell, separator) {
  if (typeof cell !== "string") return cell ?? "";
  const text = /^(\s*[=+\-@]|[\t\r\n'])/.test(cell) ? `'${cell}` : cell;
  return text.includes(separator) || /["\r\n]/.test(text) ? `"${text.replaceAll('"', '""')}"` : text;
}

const sheetText = (lines, separator) => lines.map((cells) => `${cells.map((cell) => cellOfSheet(cell, separator)).join(separator)}\r\n`).join("");
const downloadSheet = (name, lines) => download(name, "text/csv", `\ufeff${sheetText(lines, ",")}`);

function copyAndSave(what, { text, save }) {
  const outcome = html("output");
  const copy = async () => {
    try {
      await navigator.clipboard.writeText(text());
      outcome.value = "Copied.";
    } catch {
      outcome.value = "The browser does not allow copying: use Save.";
    }
  };
  const buttons = [button("Copy", copy, { "aria-label": `Copy ${what}` }), button("Save", save, { "aria-label": `Save ${what}` })];
  return html("span", { class: "take" }, [...buttons, outcome]);
}

const takeText = (what, name, text) => copyAndSave(what, { text, save: () => download(name, "text/plain", `${text()}\n`) });
// Tabs are what a spreadsheet takes from the clipboard.
const takeSheet = (what, name, lines) => copyAndSave(what, { text: () => sheetText(lines(), "\t"), save: () => downloadSheet(name, lines()) });

// The whole tree with room for its names, and no marks of a search or a selection, unless the user wants the view.
function ofTheSavedFigure(action) {
  if (state.savesView) return action();
  const before = { ...state };
  const width = Math.max(PAPER_WIDTH, Math.min(MARGIN + 10 + ROOMY * (leafCount + 1), WIDEST_SAVED));
  Object.assign(state, { view: [-1, leafCount], window: { width, room: Infinity }, matches: [], feature: null, selected: null, chosen: null });
  const made = action();
  Object.assign(state, before);
  return made;
}

function captionText() {
  const { pitch } = treeFrame();
  const numbers = shownSupports(pitch).map((name) => name.toUpperCase()).join(", ");
  const isPart = state.view[1] - state.view[0] < leafCount + 1;
  const hasMarks = state.matches.length > 0 || state.chosen;
  return [
    data.caption.subject,
    isPart && "Only a part of the tree is shown.",
    state.boxed.length
      ? `Dots mark the branches with ${decisionText()} by multiscale bootstrap, and boxes the outermost of them.`
      : `No branch reached ${decisionText()}.`,
    `Where there is room, numbers give ${numbers} in percent, from the top. Grey ones are flagged as unreliable.`,
    ...data.caption.marks,
    hasMarks && `Pink dots mark the selected ${data.noun}s.`,
    state.feature?.image && `One strip shows ${state.feature.name}.`,
    state.heat && `The heatmap shows ${data.heat.title}, as ${data.heat.key.title}.`,
  ].filter(Boolean).join(" ");
}

function figureText() {
  const [key, tree] = [drawKey(svg("svg"), state.window.width), drawTreeInto(svg("svg"))];
  const height = (part) => +part.getAttribute("height");
  tree.setAttribute("y", height(key));
  const whole = sized(state.window.width, height(key) + height(tree));
  const figure = svg("svg", whole, [svg("rect", { width: "100%", height: "100%", fill: "white" }), key, tree]);
  figure.querySelectorAll(".branch, .advice").forEach((each) => each.remove());
  const colors = SUPPORTS.map((name) => `.${name} { fill: ${data.colors[name]}; color: ${data.colors[name]}; }`);
  figure.prepend(svg("style", {}, [[$("style").textContent, ...colors].join("\n")]));
  return new XMLSerializer().serializeToString(figure);
}

function connectSaving() {
  $("download-table").addEventListener("click", () => downloadSheet("clusters.csv", clusterValues()));
  $("download-tree").addEventListener("click", () => download("tree.svg", "image/svg+xml", ofTheSavedFigure(figureText)));
  $("caption-heading").append(takeText("the caption", "caption.txt", () => $("caption").textContent));
  $("methods-heading").append(takeText("the methods", "methods.txt", () => [methodsText(), ...data.references].join("\n\n")));
  $("samples-heading").append(takeSheet("the table of samples", "samples.csv", () => sampleGrid.values()));
}

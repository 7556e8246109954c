// The answer: its sentences, the bars under the leaves, and the tables of the populations and of the samples.
const populations = data.populations?.all ?? [];
const populationsOf = (object) => populations.filter(({ members }) => members.includes(object));
const isChosen = (object) => state.chosen?.objects.has(object) ?? false;
const wrapped = (text) => html("span", { class: "wrapped" }, [text]);

// A population or one object is chosen everywhere at once. Choosing it again undoes that.
function choose(what) {
  const isPopulation = typeof what === "object";
  const objects = new Set(isPopulation ? what?.members : [what]);
  state.chosen = what === null || what === state.chosen?.what ? null : { what, isPopulation, objects };
  select(null);
}

function choosing(element, what) {
  element.addEventListener("click", () => choose(what));
  element.addEventListener("keydown", ({ key }) => { if (key === "Enter") choose(what); });
  return element;
}

function drawBars({ x, base, pitch, shows }) {
  return (data.populations?.rows ?? []).flatMap(({ bars }, row) => runsOf(bars.colors).flatMap(({ object, start, end }) => {
    if (!bars.colors[object] || !shows(start, end)) return [];
    const population = populationsOf(object)[row], width = pitch * (end - start + 0.7), top = base + 7 + STRIP * row;
    const look = { class: population === state.chosen?.what ? "bar selected" : "bar", "data-population": population.name, fill: population.color };
    const bar = svg("rect", { ...look, x: x(start - 0.35), y: top, width, height: STRIP - 2, rx: 2 }, [svg("title", {}, [`Population ${population.name}`])]);
    const name = svg("text", { class: "bar-name", x: x((start + end) / 2), y: top + 9 }, [population.name]);
    return width > 8 * population.name.length + 2 ? [bar, name] : [bar];
  }));
}

function fillPopulations() {
  if (!data.populations) return;
  for (const id of ["answer", "samples", "about-bars"]) $(id).hidden = false;
  $("headline").textContent = data.populations.answer;
  $("populations").hidden = !data.populations.isListed;
  $("population-table").replaceChildren(
    tableRow(["population", "size", "who", "markers", "stability", "SI"], "th"),
    ...populations.map((population) => {
      const { name, color, members, isMajor, brief } = population, names = members.map((object) => data.shortNames[object]);
      const swatch = html("span", { class: "dot", style: `background: ${color}; margin-left: ${isMajor ? 0 : 1}em` });
      const who = names.length <= 6 ? [brief.make_up, names.join(", ")].filter(Boolean).join(": ") : brief.make_up || `${names.slice(0, 3).join(", ")} …`;
      const row = tableRow([html("b", {}, [swatch, name]), members.length, wrapped(who), wrapped(brief.markers), fixed(brief.stability, 2), fixed(brief.si, 2)]);
      return choosing(filled(row, { tabindex: 0 }, []), population);
    }),
  );
  const { columns, data: cells } = data.populations.samples;
  $("sample-table").replaceChildren(
    tableRow(["name", ...columns], "th"),
    ...cells.map((row, object) => choosing(filled(tableRow([data.names[object], ...row.map(sampleText)]), { tabindex: 0 }, []), object)),
  );
  $("test-table").replaceChildren(
    tableRow([`${data.noun}s`, "p", "level", "verdict"], "th"),
    ...data.populations.tests.map((test) => tableRow([
      test.among, test.p_gap.toPrecision(2), test.level.toPrecision(2),
      test.separate ? `${test.groups ?? 2} groups` : test.gradient ? "one bent gradient" : "no groups shown",
    ])),
  );
}

function sampleText(cell) {
  if (typeof cell === "boolean") return cell ? "yes" : "no";
  return typeof cell === "number" && !Number.isInteger(cell) ? +cell.toPrecision(3) : cell ?? "";
}

function markChosenRows() {
  [...$("population-table").rows].slice(1).forEach((row, i) => row.classList.toggle("selected", populations[i] === state.chosen?.what));
  [...$("sample-table").rows].slice(1).forEach((row, object) => row.classList.toggle("selected", isChosen(object)));
}

function detailsOfChosen({ what, isPopulation }) {
  if (!isPopulation) {
    const { columns, data: cells } = data.populations.samples;
    const facts = columns.flatMap((name, j) => (cells[what][j] === null ? [] : `${name}: ${sampleText(cells[what][j])}`));
    return [html("h2", {}, [data.names[what]]), ...listed("What is known", "facts", facts)];
  }
  return [
    html("h2", {}, [`Population ${what.name}: ${what.members.length} members`]),
    ...(what.makeup.length ? listed("Make-up", "makeup", makeupTexts(what.makeup)) : []),
    ...listed("Markers", "markers", markerTexts(what.markers)),
    ...listed("Members", "members", what.members.map((object) => data.names[object])),
  ];
}

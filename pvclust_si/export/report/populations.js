// The populations: their bars under the leaves, their table, and the tests behind them.
const populations = data.populations?.all ?? [];
const populationsOf = (object) => populations.filter(({ members }) => members.includes(object));
const populationGrid = new Grid($("population-table"), populations, openChosen);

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

function whoIsIn({ members, makeupInBrief }) {
  const names = members.map((object) => data.shortNames[object]);
  if (names.length <= 6) return [makeupInBrief, names.join(", ")].filter(Boolean).join(": ");
  return makeupInBrief || `${names.slice(0, 3).join(", ")} …`;
}

// The support of the branch that matches it, under the present decision.
function supportOf({ clusterId }) {
  const cluster = clusters[clusterId - 1];
  return cluster && !cluster.flagged ? cluster.si : null;
}

function drawPopulationTable() {
  if (!populations.length) return;
  const swatch = ({ color, isMajor }) => html("span", { class: "dot", style: `background: ${color}; margin-left: ${isMajor ? 0 : 1}em` });
  populationGrid.fill([
    { title: "group", value: ({ name }) => name, mark: swatch },
    { title: "size", value: ({ members }) => members.length },
    { title: "who", value: whoIsIn, look: "wrapped" },
    { title: "markers", value: ({ markersInBrief }) => markersInBrief, look: "wrapped wide-only" },
    { title: "stability", value: ({ stability }) => stability, text: ({ stability }) => fixed(stability, 2) },
    { title: "SI", value: supportOf, text: (population) => supportText(supportOf(population), 2) },
  ]);
}

function fillPopulations() {
  if (!data.populations) return;
  const { answer, isListed, aboutBars, tests } = data.populations;
  $("answer").hidden = false;
  $("headline").textContent = answer;
  $("populations").hidden = !isListed;
  $("about-bars").textContent = aboutBars;
  $("tests").hidden = !tests.length;
  fillPlainTable($("test-table"), [`${data.noun}s`, "p", "level", "verdict"], tests.map((test) => [
    test.among, test.p_gap.toPrecision(2), test.level.toPrecision(2),
    test.separate ? `${test.groups ?? 2} groups` : test.gradient ? "one bent gradient" : "no groups shown",
  ]));
}

function detailsOfPopulation({ name, members, makeup, markers }) {
  return [
    html("h2", {}, [`Population ${name}: ${members.length} members`]),
    ...(makeup.length ? listed("Make-up", "makeup", makeupTexts(makeup)) : []),
    ...(markers.length ? listed("Markers", "markers", markerTexts(markers), "How much higher each is here than in the others. This is not a test.") : []),
    ...listOfMembers(`population_${name}`, members.map((object) => data.names[object])),
  ];
}

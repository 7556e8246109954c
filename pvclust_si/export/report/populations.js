// The answer of the separation test: bars under the leaves, and its tables.
function drawBars({ x, base, pitch, shows }) {
  if (!data.populations) return [];
  const { labels, bars } = data.populations;
  return runsOf(labels).filter(({ start, end }) => shows(start, end)).map(({ object, start, end }) => svg("rect", {
    class: "bar", x: x(start - 0.3), y: base + 9, width: pitch * (end - start + 0.6), height: 7, rx: 2, fill: bars.colors[object],
  }, [svg("title", {}, [`Population ${labels[object]}`])]));
}

function fillPopulations() {
  if (!data.populations) return;
  const { labels, tests, twins, makeup, markers } = data.populations;
  const wrapped = (texts, separator) => html("span", { class: "wrapped" }, [texts.join(separator)]);
  $("populations").hidden = false;
  $("population-table").replaceChildren(
    tableRow(["population", "size", "make-up", "markers", "members"], "th"),
    ...markers.map((itsMarkers, number) => {
      const names = data.names.filter((_, object) => labels[object] === number);
      const shown = names.length > 12 ? [...names.slice(0, 12), "…"] : names;
      return tableRow([
        number, names.length, wrapped(makeupTexts(makeup[number] ?? []), "; "), wrapped(markerTexts(itsMarkers), ", "), wrapped(shown, ", "),
      ]);
    }),
  );
  $("test-table").replaceChildren(
    tableRow(["cluster", "size", "among", "gap", "p", "level", "separate"], "th"),
    ...tests.map((test) => tableRow([
      test.cluster_id, test.size, test.among, fixed(test.gap, 2), test.p_gap.toPrecision(2), test.level.toPrecision(2),
      test.separate ? "yes" : test.gradient ? "no: a bent gradient" : "no",
    ])),
  );
  if (twins.length) $("twins").textContent = `Twins, counted once: ${twins.map((pair) => pair.join(" + ")).join(", ")}.`;
}

// The panel for the selected cluster.
const STATUS = {
  ok: "", always: "Seen in every replicate.", never: "Flagged: seen in no replicate.",
  few: "Flagged: it rests on under 10 independent features, or on under 3 members or donors.",
  rare: "Flagged: seen in under 5% of the replicates, so AU and SI rest on few counts.",
  outside: "Flagged: the fit contradicts the cluster having been observed.",
};

function drawCurve({ observed, fitted, back }) {
  const all = [...observed, ...fitted, ...back].filter((value) => value !== null);
  const low = Math.min(...all), high = Math.max(...all), right = Math.max(...data.scales, 1);
  const x = (scale) => 36 + ((scale + 1) / (right + 1)) * 260, y = (psi) => 160 - ((psi - low) / (high - low || 1)) * 145;
  const line = (points, look) => svg("polyline", { points: points.join(" "), fill: "none", ...look });
  return svg("svg", { id: "curve", width: 305, height: 198, role: "img", "aria-label": "Fitted curve" }, [
    svg("path", { d: "M30,8V168H302", class: "lines" }),
    ...ticks(low, high).map((psi) => svg("text", { x: 27, y: y(psi) + 3, "text-anchor": "end" }, [psi])),
    ...[-1, ...ticks(0, right)].map((scale) => svg("text", { x: x(scale), y: 180, "text-anchor": "middle" }, [scale])),
    svg("text", { x: 165, y: 194, "text-anchor": "middle" }, ["ψ against σ²: observed, fitted, extrapolated (dashed)"]),
    line(fitted.map((psi, i) => [x(data.grid[i]), y(psi)]), { stroke: data.colors.si }),
    line(back.map((psi, i) => [x(-1 + i / 4), y(psi)]), { stroke: data.colors.au, "stroke-dasharray": "4 3" }),
    ...observed.flatMap((psi, i) => (psi === null ? [] : svg("circle", { cx: x(data.scales[i]), cy: y(psi), r: 2.5, class: "lines" }))),
  ]);
}

function drawDetails() {
  const cluster = state.selected;
  const close = button("×", closePanel, { id: "close", "aria-label": "Close the details" });
  $("details").classList.toggle("open", !!(cluster || state.chosen));
  if (state.chosen) {
    const { what, isPopulation } = state.chosen;
    $("details").replaceChildren(close, ...(isPopulation ? detailsOfPopulation(what) : detailsOfSample(what)));
    return;
  }
  if (!cluster) {
    const hint = `Click a branch${data.populations ? ", a bar, a point" : ""} or a row of a table.`;
    $("details").replaceChildren(html("p", { class: "muted" }, [hint]));
    return;
  }
  const values = SUPPORTS.map((name) => tableRow([
    html("b", { class: name }, [name.toUpperCase()]), supportText(cluster[name], 3),
    `${fixed(cluster[`${name}_low`])} – ${fixed(cluster[`${name}_high`])}`,
  ]));
  const fit = cluster.curve
    ? [html("p", {}, [`Model ${cluster.model}; goodness of fit p = ${cluster.p_fit?.toPrecision(2) ?? "–"}`]), drawCurve(cluster.curve)]
    : [html("p", {}, ["No curve: the counts are constant, or nearly so."])];
  $("details").replaceChildren(
    close, html("h2", {}, [`Cluster ${cluster.id}: ${cluster.size} members`]),
    html("table", {}, [tableRow(["", "value", "95% Monte Carlo interval"], "th"), ...values]),
    html("p", {}, [STATUS[cluster.status], state.adjust ? ` Adjusted p = ${cluster.p_adjusted.toPrecision(2)}.` : ""]),
    ...explanations(cluster), html("h3", {}, ["The fit"]), ...fit,
    ...listOfMembers(`cluster_${cluster.id}`, members(cluster)),
  );
}

function listed(title, id, texts, remark) {
  return [
    html("h3", {}, [title]), ...(remark ? [html("p", { class: "hint" }, [remark])] : []),
    html("ul", { id }, texts.map((text) => html("li", {}, [text]))),
  ];
}

function listOfMembers(fileName, names) {
  const [heading, list] = listed("Members", "members", names);
  heading.append(takeText("the members", `${fileName}.txt`, () => names.join("\n")));
  return [heading, list];
}

const direction = (difference) => (difference > 0 ? "high" : "low");
const makeupTexts = (makeup) => makeup.map(([title, rows]) => `${title}: ${rows.join(", ")}`);
const markerTexts = (markers) =>
  markers.filter(([, gap]) => gap !== null).map(([name, gap]) => `${name} (${direction(gap)}, ${gap > 0 ? "+" : ""}${+gap.toPrecision(3)})`);

function explanations({ id, moves }) {
  const parts = [], wanderers = data.wanderers?.[id] ?? [];
  if (data.makeup[id]) parts.push(...listed("Make-up", "makeup", makeupTexts(data.makeup[id])));
  if (data.wanderers) parts.push(...listed(
    "Who wanders", "wanderers",
    wanderers.map(([name, member, share]) => `${name} ${member ? "leaves" : "joins"} in ${(100 * share).toFixed(0)}%`),
    `On average ${fixed(moves, 1)} objects move in a replicate${wanderers.length ? "." : ", and none in as many as 5% of them."}`,
  ));
  if (data.markers) parts.push(...listed(
    "Markers", "markers",
    markerTexts(data.markers[id]),
    "How much higher each feature is here than in the neighbouring branch. This describes the cluster; it is not a test.",
  ));
  return parts;
}

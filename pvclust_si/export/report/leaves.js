// What stands under the leaves: colour strips, a feature that was searched for, the heatmap and the names.
function imageOf(rows) {
  const canvas = html("canvas", { width: leafCount, height: rows.length });
  const pen = canvas.getContext("2d", { willReadFrequently: true });
  const colors = data.heat.key.gradient.map((hex) => [1, 3, 5].map((at) => parseInt(hex.slice(at, at + 2), 16)));
  const image = pen.createImageData(leafCount, rows.length), letters = rows.join("");
  image.data.fill(255);
  for (let i = 0; i < letters.length; i++) image.data.set(colors[letters.charCodeAt(i) - 65] ?? [153, 153, 153], 4 * i);
  pen.putImageData(image, 0, 0);
  return canvas.toDataURL();
}
const heatImage = data.heat && imageOf(data.heat.cells);

function drawFeature({ x, pitch, heatTop }) {
  if (!state.feature?.image) return [];
  const box = { x: x(-0.5), y: heatTop - STRIP - 1, width: pitch * leafCount, height: STRIP - 2 };
  return [svg("image", { ...box, id: "feature", class: "pixels", href: state.feature.image, preserveAspectRatio: "none" })];
}

function drawHeat({ x, pitch, heatTop }) {
  if (!state.heat) return [];
  const box = { x: x(-0.5), width: pitch * leafCount };
  return [
    svg("image", { ...box, id: "heat", class: "pixels", y: heatTop, height: HEAT_ROW * data.heat.cells.length, href: heatImage, preserveAspectRatio: "none" }),
    ...data.heat.names.map((name, row) => svg("rect", { ...box, y: heatTop + HEAT_ROW * row, height: HEAT_ROW, fill: "#fff", "fill-opacity": 0 }, [svg("title", {}, [name])])),
  ];
}

function drawLeaves({ x, base, pitch, shows, namesTop }) {
  const parts = [], matches = new Set([...state.matches, ...[...state.chosen?.objects ?? []].map((object) => data.first[object])]), top = namesTop + 12;
  data.strips.forEach(({ colors }, row) => {
    for (const { object, start, end } of runsOf(colors).filter(({ start, end }) => shows(start, end))) parts.push(svg("rect", {
      class: "cell", x: x(start - 0.5), y: base + 7 + STRIP * (barRows.length + row), width: pitch * (end - start + 1), height: STRIP - 2, fill: colors[object] ?? "none",
    }));
  });
  data.order.forEach((object, position) => {
    if (!shows(position)) return;
    if (matches.has(position)) parts.push(svg("circle", { cx: x(position), cy: base + 2, r: 3.5, class: "match" }));
    if (data.odd.includes(object)) parts.push(crossAt(x(position), base));
    if (pitch >= 9) parts.push(svg("text", {
      transform: `translate(${x(position) + 3.5},${top}) rotate(-90)`, "text-anchor": "end",
      class: matches.has(position) ? "leaf match" : "leaf",
    }, [data.shortNames[object]]));
  });
  if (pitch < 9) parts.push(svg("text", { x: MARGIN, y: top + 14, class: "muted advice" }, ["Zoom in to see the names."]));
  return parts;
}

// Neighbouring leaves whose objects have the same label.
function runsOf(labels) {
  const runs = [];
  data.order.forEach((object, position) => {
    const last = runs.at(-1);
    if (last && labels[last.object] === labels[object]) last.end = position;
    else runs.push({ object, start: position, end: position });
  });
  return runs;
}

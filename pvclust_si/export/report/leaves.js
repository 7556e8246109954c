// What stands under the leaves: colour strips, the heatmap and the names; and the keys.
const heatImage = data.heat && (() => {
  const canvas = html("canvas", { width: leafCount, height: data.heat.cells.length }), pen = canvas.getContext("2d");
  data.heat.cells.forEach((cells, row) => cells.forEach((cell, position) => {
    pen.fillStyle = data.heat.key.gradient[cell] ?? "#999";
    pen.fillRect(position, row, 1, 1);
  }));
  return canvas.toDataURL();
})();

function drawHeat({ x, pitch, heatTop }) {
  if (!state.heat) return [];
  const box = { x: x(-0.5), width: pitch * leafCount };
  return [
    svg("image", { ...box, id: "heat", y: heatTop, height: HEAT_ROW * data.heat.cells.length, href: heatImage, preserveAspectRatio: "none" }),
    ...data.heat.names.map((name, row) => svg("rect", { ...box, y: heatTop + HEAT_ROW * row, height: HEAT_ROW, fill: "#fff", "fill-opacity": 0 }, [svg("title", {}, [name])])),
  ];
}

function drawLeaves({ x, base, pitch, shows, namesTop }) {
  const parts = [], matches = new Set(state.matches), top = namesTop + 12;
  data.order.forEach((object, position) => {
    if (!shows(position)) return;
    data.strips.forEach(({ colors }, row) => parts.push(svg("rect", {
      class: "cell", x: x(position - 0.5), y: base + 7 + STRIP * (barRows + row), width: pitch, height: STRIP - 2, fill: colors[object] ?? "none",
    })));
    if (matches.has(position)) parts.push(svg("circle", { cx: x(position), cy: top - 6, r: 3.5, class: "match" }));
    if (pitch >= 9) parts.push(svg("text", {
      transform: `translate(${x(position) + 3.5},${top}) rotate(-90)`, "text-anchor": "end",
      class: matches.has(position) ? "leaf match" : "leaf",
    }, [data.shortNames[object]]));
  });
  if (pitch < 9) parts.push(svg("text", { x: MARGIN, y: top + 14, class: "muted" }, ["Zoom in to see the names."]));
  return parts;
}

function drawKeys() {
  const swatch = (background, look) => html("i", { class: look, style: `background: ${background}` });
  const line = ({ title, levels, gradient, ends, unlisted }, more = "") => html("p", {}, [
    html("b", {}, [title]),
    ...Object.entries(levels).map(([label, color]) => html("span", {}, [swatch(color, "swatch"), label])),
    ...(gradient.length ? [html("span", {}, [ends[0], swatch(`linear-gradient(90deg, ${gradient})`, "swatch ramp"), ends[1]])] : []),
    html("span", {}, [unlisted ? `and ${unlisted} more` : more]),
  ]);
  const strips = data.populations ? [data.populations.bars, ...data.strips] : data.strips;
  $("group-key").replaceChildren(...strips.map((strip) => line(strip)), ...(state.heat ? [line(data.heat.key, `in ${data.heat.title}`)] : []));
}

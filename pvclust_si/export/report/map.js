// The objects on their first two principal axes, in the colours of the column that matters, or else of their populations.
const MAP_SIDE = 318, MAP_EDGE = 24;

function crossAt(x, y) {
  return svg("path", { class: "cross", d: `M${x - 4},${y - 4}l8,8m0,-8l-8,8` });
}

function drawMap() {
  if (!data.populations) return;
  const { map: { places, shares, colorBy }, rows } = data.populations;
  const strip = data.strips.find(({ title }) => title === colorBy);
  const ranges = [0, 1].map((axis) => places.reduce(([low, high], place) => [Math.min(low, place[axis]), Math.max(high, place[axis])], [0, 0]));
  const scale = (MAP_SIDE - 2 * MAP_EDGE) / (Math.max(...ranges.map(([low, high]) => high - low)) || 1);
  const fromMiddle = (place, axis) => scale * (place[axis] - (ranges[axis][0] + ranges[axis][1]) / 2);
  const selected = new Set(state.selected ? data.order.slice(state.selected.first, state.selected.first + state.selected.size) : state.chosen?.objects);
  const radius = Math.min(5, Math.max(2, 36 / Math.sqrt(leafCount)));
  const points = places.flatMap((place, object) => {
    const cx = MAP_SIDE / 2 + fromMiddle(place, 0), cy = MAP_SIDE / 2 - fromMiddle(place, 1);
    const fill = (strip ? strip.colors[object] : rows.at(-1).bars.colors[object] ?? rows[0].bars.colors[object]) ?? "#bbb";
    const look = selected.has(object) ? "point selected" : selected.size ? "point faded" : "point";
    const point = svg("circle", { cx, cy, r: radius, fill, class: look, "data-object": object }, [svg("title", {}, [data.names[object]])]);
    point.addEventListener("click", () => openChosen(object));
    return [point, ...(data.odd.includes(object) ? [crossAt(cx, cy)] : [])];
  });
  const axisText = (axis) => `${["first", "second"][axis]} axis (${(100 * shares[axis]).toFixed(0)}% of the spread)`;
  $("map").removeAttribute("hidden");
  filled($("map"), sized(MAP_SIDE, MAP_SIDE), []).replaceChildren(
    ...points,
    svg("text", { x: MAP_SIDE / 2, y: 13, "text-anchor": "middle" }, [`coloured by ${strip ? clipped(strip.title, 40) : "population"}`]),
    svg("text", { x: MAP_SIDE / 2, y: MAP_SIDE - 5, "text-anchor": "middle" }, [axisText(0)]),
    svg("text", { transform: `translate(12,${MAP_SIDE / 2}) rotate(-90)`, "text-anchor": "middle" }, [axisText(1)]),
  );
}

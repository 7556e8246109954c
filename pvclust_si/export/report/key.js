// The key. It is drawn, and not styled text, so that it prints in colour and can go into the downloaded tree.
const KEY_LINE = 15;

function textWidth(text, { isBold }) {
  ruler.font = `${isBold ? "bold " : ""}10px sans-serif`;
  return ruler.measureText(text).width;
}

// An item is its width, and a function that draws it at a place. Its text is cut only if a whole line is too short.
function keyItem(text, { mark = () => [], markWidth = 0, look = "", gap = 10 } = {}) {
  const widthOf = (shown) => markWidth + textWidth(shown, { isBold: look === "title" });
  const draw = (x, y, lineWidth) => {
    let length = [...text].length;
    while (length > 2 && x + widthOf(clipped(text, length)) > lineWidth) length--;
    return [...mark(x, y), svg("text", { x: x + markWidth, y: y + 3.5, class: look }, [clipped(text, length)])];
  };
  return { width: widthOf(text) + gap, draw };
}

function itemsOfMarks() {
  const dot = (x, y) => [svg("circle", { cx: x + 4, cy: y, r: 3, class: state.by })];
  const box = (x, y) => [svg("rect", { x: x + 1, y: y - 4, width: 12, height: 8, class: `key-box ${state.by}` })];
  return [
    keyItem(decisionText(), { mark: dot, markWidth: 11 }),
    keyItem("stable branch", { mark: box, markWidth: 17 }),
    ...(data.odd.length ? [keyItem(`odd ${data.noun}`, { mark: (x, y) => [crossAt(x + 4, y)], markWidth: 12 })] : []),
    ...SUPPORTS.map((name) => keyItem(`${name.toUpperCase()} (%)`, { mark: (x, y) => [svg("text", { x, y: y + 3.5, class: name }, ["95"])], markWidth: 14 })),
  ];
}

function itemsOfStrip({ title, levels, gradient, ends, unlisted }) {
  const swatch = (colors, width) => (x, y) => colors.map((fill, i) => svg("rect", {
    class: "swatch", x: x + (i * width) / colors.length, y: y - 5, width: width / colors.length, height: 10, fill,
  }));
  const items = [keyItem(title, { look: "title", gap: 6 })];
  if (gradient.length) {
    const [low, high] = [keyItem(ends[0], { gap: 3 }), keyItem(ends[1], { mark: swatch(gradient, 64), markWidth: 67 })];
    items.push({ width: low.width + high.width, draw: (x, y, room) => [...low.draw(x, y, room), ...high.draw(x + low.width, y, room)] });
  }
  for (const [label, color] of Object.entries(levels)) items.push(keyItem(label, { mark: swatch([color], 10), markWidth: 13 }));
  return unlisted ? [...items, keyItem(`and ${unlisted} more`)] : items;
}

function drawKey(element, width) {
  const groups = [itemsOfMarks(), ...[...barRows.map(({ bars }) => bars), ...data.strips].map(itemsOfStrip)];
  if (state.heat) groups.push([...itemsOfStrip(data.heat.key), keyItem(`in ${data.heat.title}`)]);
  else if (state.feature?.image) groups.push(itemsOfStrip(data.heat.key));
  const parts = [];
  let x = 0, line = 0;
  const makeRoom = (length) => { if (x && x + length > width) [x, line] = [0, line + 1]; };
  for (const items of groups) {
    makeRoom(items.reduce((sum, item) => sum + item.width, 0));
    for (const item of items) {
      makeRoom(item.width);
      parts.push(...item.draw(x, KEY_LINE * (line + 0.5), width));
      x += item.width;
    }
    x += 10;
  }
  filled(element, sized(width, KEY_LINE * (line + 1) + 3), []).replaceChildren(...parts);
  return element;
}

// Finding leaves by name or annotation, and features by name. Enter goes to the next hit.
const leafTexts = data.order.map((object) => [data.names, ...data.annotations].map((labels) => labels[object]?.toLowerCase() ?? ""));
// A marker can be found even if the report has no room for its values.
const heldNames = new Set(data.features?.names);
const otherMarkers = Object.values(data.markers ?? {}).flat().map(([name]) => name).filter((name) => !heldNames.has(name));
const featureNames = [...data.features?.names ?? [], ...new Set(otherMarkers)];
const featureTexts = featureNames.map((name, row) => [name, data.features?.ids[row] ?? name].map((text) => text.toLowerCase()));

// A whole label, such as "T", means that label, and not every name with that letter. Leaves come before features.
function hitsOf(query) {
  const where = (all, fits) => all.flatMap((texts, i) => (texts.some(fits) ? i : []));
  for (const fits of query ? [(text) => text === query, (text) => text.includes(query)] : []) {
    const leaves = where(leafTexts, fits), features = leaves.length ? [] : where(featureTexts, fits);
    if (leaves.length || features.length) return { leaves, features };
  }
  return { leaves: [], features: [] };
}

function aboutFeature({ name, image }) {
  const marked = clusters.filter(({ id }) => data.markers[id].some(([marker]) => marker === name));
  marked.sort((a, b) => b.boxed - a.boxed || b.size - a.size);
  const buttons = marked.slice(0, 8).map((cluster) => {
    const button = html("button", {}, [`cluster ${cluster.id}`]);
    button.addEventListener("click", () => select(cluster));
    return button;
  });
  return [image ? `${name} is drawn under the tree.` : `${name}.`, ...(buttons.length ? [" It is a marker of", ...buttons] : [])];
}

function aboutHits(query) {
  if (state.feature) return aboutFeature(state.feature);
  const names = state.matches.slice(0, 12).map((position) => data.shortNames[data.order[position]]);
  if (names.length) return [names.join(", ") + (state.matches.length > 12 ? ", …" : "")];
  const { names: held, total } = data.features ?? { names: [], total: 0 };
  return query && held.length < total ? [`This report holds only the ${held.length} most variable of the ${total} features, and the markers.`] : [];
}

function connectSearch() {
  let at = 0, hits = hitsOf("");
  const visit = (move) => {
    const query = $("search").value, count = hits.leaves.length + hits.features.length;
    const row = hits.features[at % count], cells = data.features?.cells[row];
    state.matches = hits.leaves;
    state.feature = row === undefined ? null : { name: featureNames[row], image: cells && imageOf([cells]) };
    $("found").textContent = query ? (count ? `${(at % count) + 1} of ${count}` : "no match") : "";
    $("hits").replaceChildren(...aboutHits(query));
    $("hits").hidden = !$("hits").hasChildNodes();
    drawFigure();
    if (move && hits.leaves.length) showRange(hits.leaves[at % count], Math.min(state.view[1] - state.view[0], state.window.width / ROOMY));
  };
  $("search").addEventListener("input", ({ target }) => {
    hits = hitsOf(target.value.toLowerCase());
    at = 0;
    visit(hits.leaves.length <= 3);
  });
  $("search").addEventListener("keydown", ({ key }) => { if (key === "Enter") { at++; visit(true); } });
}

// Finding samples, populations, labels, clusters and features. Typing marks a hit, and Enter goes to each in turn.
const MOST_LISTED = 12;
const plain = (text) => text?.trim().replace(/\s+/g, " ").toLowerCase() ?? "";
const ownNames = data.order.map((object) => [data.names[object], data.givenNames[object]].map(plain));
const leafLabels = data.order.map((object) => data.annotations.map((labels) => plain(labels[object])));
// A marker can be found even if the report has no room for its values.
const heldNames = new Set(data.features?.names);
const allMarkers = [...Object.values(data.markers ?? {}), ...populations.map(({ markers }) => markers)].flat();
const featureNames = [...data.features?.names ?? [], ...new Set(allMarkers.map(([name]) => name).filter((name) => !heldNames.has(name)))];
const featureTexts = featureNames.map((name, row) => [name, data.features?.ids[row] ?? name].map(plain));
const placesWhere = (all, fits) => all.flatMap((texts, i) => (texts.some(fits) ? i : []));

// A whole name or label, such as "T", means that, and not every name with that letter.
function hitsOf(query) {
  if (!query) return [];
  const isIt = (text) => text === query;
  const holdsIt = (text) => text.includes(query);
  const clusterId = query.match(/^(?:#|cluster ?|branch ?)?(\d+)$/)?.[1];
  const exact = [
    ...placesWhere(ownNames, isIt).map((position) => ({ position, isNamed: true })),
    ...populations.filter(({ name }) => plain(name) === query.replace(/^population /, "")).map((population) => ({ population })),
    ...placesWhere(leafLabels, isIt).map((position) => ({ position })),
    ...placesWhere(featureTexts, isIt).map((row) => ({ row })),
    ...(clusters[clusterId - 1] ? [{ cluster: clusters[clusterId - 1] }] : []),
  ];
  if (exact.length) return exact;
  const inPart = new Set([...placesWhere(ownNames, holdsIt), ...placesWhere(leafLabels, holdsIt)]);
  return [...inPart].map((position) => ({ position }));
}

function aboutFeature({ name, image }) {
  const bySize = [...clusters].sort((a, b) => b.boxed - a.boxed || b.size - a.size);
  const groups = [
    ...populations.map((population) => [population.markers, `population ${population.name}`, () => openChosen(population)]),
    ...bySize.map((cluster) => [data.markers[cluster.id], `cluster ${cluster.id}`, () => openCluster(cluster)]),
  ];
  const buttons = groups.flatMap(([markers, title, open]) => {
    const difference = markers.find(([marker]) => marker === name)?.[1];
    return difference ? button(`${direction(difference)} in ${title}`, open) : [];
  });
  const drawn = image ? `${name} is drawn under the tree.` : `This report has no room for the values of ${name}.`;
  return [drawn, ...(buttons.length ? [" It is", ...buttons.slice(0, 8)] : [])];
}

// A feature whose name only holds the query is another feature, so it is offered and not drawn.
function aboutNoHit(query) {
  if (!data.features) return [];
  const similar = placesWhere(featureTexts, (text) => text.includes(query)).slice(0, MOST_LISTED);
  const buttons = similar.map((row) => button(featureNames[row], () => {
    $("search").value = featureNames[row];
    $("search").dispatchEvent(new Event("input"));
  }));
  return [data.features.whyAbsent, ...(buttons.length ? [" Similar names:", ...buttons] : [])];
}

function aboutHit(hit, query) {
  if (!hit) return query ? aboutNoHit(query) : [];
  if (state.feature) return aboutFeature(state.feature);
  if (hit.population) return [`Population ${hit.population.name}`];
  if (hit.cluster) return [`Cluster ${hit.cluster.id}`];
  const names = state.matches.slice(0, MOST_LISTED).map((position) => data.shortNames[data.order[position]]);
  return [names.join(", ") + (state.matches.length > MOST_LISTED ? ", …" : "")];
}

function showHit(hits, at, query) {
  const hit = hits[at];
  const isLeaf = hit?.position !== undefined;
  const cells = data.features?.cells[hit?.row];
  state.matches = isLeaf ? hits.flatMap(({ position }) => position ?? []) : [];
  state.feature = hit?.row === undefined ? null : { name: featureNames[hit.row], image: cells && imageOf([cells]) };
  if (isLeaf && (hit.isNamed || hits.length === 1)) choose(data.order[hit.position]);
  else if (hit?.population) choose(hit.population);
  else select(hit?.cluster ?? null);
  $("found").textContent = query ? (hit ? `${at + 1} of ${hits.length}` : "no match") : "";
  $("hits").replaceChildren(...aboutHit(hit, query));
  $("hits").hidden = !$("hits").hasChildNodes();
  drawFigure();
}

function connectSearch() {
  let query = "";
  let hits = [];
  let nVisited = 0;
  $("search").addEventListener("input", ({ target }) => {
    query = plain(target.value);
    hits = hitsOf(query);
    nVisited = 0;
    showHit(hits, 0, query);
  });
  $("search").addEventListener("keydown", ({ key }) => {
    if (key !== "Enter" || !hits.length) return;
    const at = nVisited++ % hits.length;
    showHit(hits, at, query);
    const position = hits[at].position ?? along[hits[at].cluster?.node];
    if (position !== undefined) showRange(position, Math.min(state.view[1] - state.view[0], state.window.width / ROOMY));
  });
}

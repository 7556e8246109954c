// The decision, as the Python package makes it, and its words.
const ADJUSTMENTS = { holm: "Holm", bh: "Benjamini–Hochberg" };
const eligible = (cluster) => state.includeFlagged || !cluster.flagged;

function adjustPValues() {
  const m = clusters.length, p = (cluster) => (eligible(cluster) ? cluster[`p_${state.by}`] : 1);
  const ranked = [...clusters].sort((a, b) => p(a) - p(b)).map((cluster, rank) => [cluster, rank]);
  let bound = state.adjust === "holm" ? 0 : 1;
  for (const [cluster, rank] of state.adjust === "holm" ? ranked : ranked.reverse()) {
    bound = state.adjust === "holm" ? Math.max(bound, (m - rank) * p(cluster)) : Math.min(bound, (m / (rank + 1)) * p(cluster));
    cluster.p_adjusted = state.adjust ? Math.min(bound, 1) : null;
  }
}

function applyDecision() {
  for (const [name, column] of Object.entries(data.bySlack[state.slack].clusters)) {
    clusters.forEach((cluster, row) => { cluster[name] = column[row]; });
  }
  adjustPValues();
  const covered = new Uint8Array(leafCount);
  state.picked = [...clusters].reverse().filter((cluster) => {
    cluster.passes = eligible(cluster) && (state.adjust ? 1 - cluster.p_adjusted : cluster[state.by]) >= state.threshold;
    cluster.picked = cluster.passes && !covered[cluster.first];
    if (cluster.picked) covered.fill(1, cluster.first, cluster.first + cluster.size);
    return cluster.picked;
  });
}

function decisionText() {
  const terms = [+state.slack && `slack ${state.slack}`, state.adjust && `${ADJUSTMENTS[state.adjust]}-adjusted`].filter(Boolean);
  return `${state.by.toUpperCase()} ≥ ${state.threshold}${terms.length ? ` (${terms.join(", ")})` : ""}`;
}

function methodsText() {
  const words = data.methods, parts = {
    slack: +state.slack ? words.slack.replace("{share}", state.slack) : "",
    by: state.by.toUpperCase(), threshold: state.threshold,
    adjust: words[state.adjust] ?? "", flagged: state.includeFlagged ? "" : words.flagged,
  };
  return [words.before, words.sentence.replace(/\{(\w+)\}/g, (_, name) => parts[name]), words.after].join(" ");
}

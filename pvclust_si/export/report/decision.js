// The decision, as the Python package makes it, and its words.
const ADJUSTMENTS = { holm: "Holm", bh: "Benjamini–Hochberg" };
const eligible = (cluster) => state.includeFlagged || !cluster.flagged;

function adjustPValues() {
  const m = clusters.length, p = (cluster) => (eligible(cluster) ? cluster[`to_adjust_${state.by}`] : 1);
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
  for (const cluster of clusters) {
    cluster.passes = eligible(cluster) && (state.adjust ? 1 - cluster.p_adjusted : cluster[state.by]) >= state.threshold;
  }
  const passing = clusters.filter((cluster) => cluster.passes);
  state.picked = outermost(passing);
  state.outliers = findOutliers(passing);
  state.boxed = [...state.picked, ...(state.outliers?.inside ?? [])];
  for (const cluster of clusters) cluster.picked = cluster.boxed = false;
  for (const cluster of state.picked) cluster.picked = true;
  for (const cluster of state.boxed) cluster.boxed = true;
}

function outermost(some) {
  const covered = new Uint8Array(leafCount);
  return [...some].reverse().filter(({ first, size }) => {
    const isFree = !covered[first];
    if (isFree) covered.fill(1, first, first + size);
    return isFree;
  });
}

// As result/outliers.py: a pick of all but a few objects hides the picks inside it.
function findOutliers(passing) {
  const fewAmong = (n) => Math.max(1, Math.min(5, Math.floor(n / 10)), Math.floor(n / 50));
  let found = null, left = leafCount, picks = outermost(passing);
  while (picks.length && left >= 8) {
    const largest = picks.reduce((a, b) => (b.size > a.size ? b : a));
    const holdsAllButAFew = left - largest.size <= fewAmong(left) && 4 * largest.size >= 3 * leafCount;
    if (!holdsAllButAFew || picks.some((pick) => pick !== largest && pick.size >= 3)) break;
    const isInside = (position) => position >= largest.first && position < largest.first + largest.size;
    picks = outermost(passing.filter((cluster) => cluster.id < largest.id && isInside(cluster.first)));
    left = largest.size;
    found = { names: data.order.filter((_, position) => !isInside(position)).map((i) => data.names[i]), inside: picks };
  }
  return found;
}

function decisionText({ by, threshold, slack, adjust } = state) {
  const terms = [+slack && `slack ${slack}`, adjust && `${ADJUSTMENTS[adjust]}-adjusted`].filter(Boolean);
  return `${by.toUpperCase()} ≥ ${threshold}${terms.length ? ` (${terms.join(", ")})` : ""}`;
}

const isTheRunsDecision = () => Object.entries(data.decision).every(([name, value]) => state[name] === value);

// A value that fails the threshold is never rounded up to it.
function roundedFairly(support, digits) {
  const nearest = +support.toFixed(digits);
  return support < state.threshold && state.threshold <= nearest ? nearest - 10 ** -digits : nearest;
}

const supportText = (support, digits) => fixed(support === null ? null : roundedFairly(support, digits), digits);

function methodsText() {
  const words = data.methods, parts = {
    slack: +state.slack ? words.slack.replace("{share}", state.slack) : "",
    by: state.by.toUpperCase(), threshold: state.threshold,
    bound: state.adjust && state.by === "si" ? words.bound : "",
    adjust: words[state.adjust] ?? "", flagged: state.includeFlagged ? "" : words.flagged,
  };
  return [words.before, words.sentence.replace(/\{(\w+)\}/g, (_, name) => parts[name]), words.after].join(" ");
}

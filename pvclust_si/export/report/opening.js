// The first screen: what the sheet explains, the stable branches, and the firm populations.
const MOST_BRANCHES = 8;
const TERMS = [
  [/\bp [=≤<]/, "p is how often chance alone would give so clear a result."],
  [/\bSI\b/, `SI, from 0 to 1, is how surely a branch would recur with more ${data.varied}. 0.95 is a test at the 5 % level.`],
];

function fillOpening() {
  if (data.title) document.title = document.querySelector("h1").textContent = data.title;
  filled($("odd"), {}, paragraphs(data.aboutTheOdd)).hidden = !data.aboutTheOdd.length;
  filled($("lead"), {}, paragraphs(data.lead));
  filled($("remarks"), {}, paragraphs(data.remarks));
  $("run-decision").textContent = decisionText(data.decision);
}

function drawBranchSummary() {
  const { picked, outliers } = state;
  const among = `Of the ${counted(leafCount, data.noun)}, `;
  const sentence = picked.length
    ? `${among}${counted(picked.length, "outermost branch reaches", "outermost branches reach")} ${decisionText()}.`
    : `${among}no branch reaches ${decisionText()}.`;
  const beyond = outliers ? ` Outliers: ${outliers.names.join(", ")}. Picks among the rest: ${outliers.inside.length}.` : "";
  const largest = [...state.boxed].sort((a, b) => b.size - a.size).slice(0, MOST_BRANCHES);
  const buttons = largest.map((cluster) => {
    const who = cluster.size <= 4 && leafCount < 40 ? members(cluster).map((name) => clipped(name, 20)).join(", ") : counted(cluster.size, data.noun);
    return button(`#${cluster.id}: ${who} (${supportText(cluster[state.by], 2)})`, () => openCluster(cluster));
  });
  $("summary").replaceChildren(sentence + beyond + (state.boxed.length > MOST_BRANCHES ? " The largest:" : ""), ...buttons);
  $("fixed").hidden = isTheRunsDecision();
}

// Each under the first sentence that uses it.
function explainTerms() {
  const sentences = [...document.querySelectorAll("#lead p, #summary, #headline, #remarks p")];
  for (const [term, meaning] of [...TERMS].reverse()) {
    sentences.find((sentence) => term.test(sentence.textContent))?.after(html("p", { class: "hint gloss" }, [meaning]));
  }
}

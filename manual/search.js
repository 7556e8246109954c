// The site's search. MkDocs's own fetches its index in a worker, which browsers forbid to a page that is opened from disk.
// SECTIONS is written above this script.
function search(query) {
  const words = query.toLowerCase().split(/\s+/).filter(Boolean);
  const times = (text, word) => text.toLowerCase().split(word).length - 1;
  const score = ({ title, text }) => words.map((word) => 10 * times(title, word) + Math.min(times(text, word), 5));
  const hits = SECTIONS.map((section) => ({ ...section, scores: score(section) }))
    .filter(({ scores }) => words.length && scores.every(Boolean));
  const total = ({ scores }) => scores.reduce((a, b) => a + b);
  const articles = hits.sort((a, b) => total(b) - total(a)).slice(0, 30).map(({ title, text, location }) => {
    const [article, link, excerpt] = ["article", "a", "p"].map((tag) => document.createElement(tag));
    const at = Math.max(text.toLowerCase().indexOf(words[0]) - 60, 0);
    Object.assign(link, { href: `${base_url}/${location}`, textContent: title });
    excerpt.textContent = `${at ? "…" : ""}${text.slice(at, at + 200)}…`;
    article.append(link, excerpt);
    return article;
  });
  document.getElementById("mkdocs-search-results").replaceChildren(...(articles.length || !words.length ? articles : ["Nothing found."]));
}

addEventListener("input", ({ target }) => { if (target.id === "mkdocs-search-query") search(target.value); });

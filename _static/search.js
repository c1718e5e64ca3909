// Ranks a page by how often its prose has the words, and quotes the passage that has most of them.
// PROSE is written by _ext/excerpts.py. Scorer, Search and Stemmer are Sphinx's.
document.addEventListener("DOMContentLoaded", () => {
  const results = document.getElementById("search-results");
  if (!results || typeof PROSE === "undefined") return;
  const query = new URLSearchParams(location.search).get("q") ?? "";
  const stemmer = new Stemmer();
  const stems = (text) => splitQuery(text.toLowerCase()).map((word) => stemmer.stemWord(word));
  const sought = new Set(splitQuery(query.toLowerCase()).filter((word) => !stopwords.includes(word)).flatMap(stems));
  const hits = (text) => stems(text).filter((stem) => sought.has(stem));
  const prose = (passage) => passage.replace(/\\\(.*?\\\)/g, " ");

  Scorer.score = ([page, , , , score]) =>
    score + Math.log1p((PROSE[page] ?? []).flatMap(([, text]) => hits(prose(text))).length);

  // About 40 words around the first hit. A formula counts as one, so that it is never cut.
  const excerpt = (passage) => {
    const words = passage.match(/(?:\\\(.*?\\\)|\S)+/g) ?? [];
    const found = (word) => hits(prose(word)).length > 0;
    const first = Math.max(0, Math.min(words.findIndex(found) - 12, words.length - 40));
    const marked = (word) =>
      Object.assign(document.createElement("span"), { className: "highlighted", textContent: word });
    const shown = words.slice(first, first + 40).flatMap((word) => [found(word) ? marked(word) : word, " "]);
    const quote = Object.assign(document.createElement("p"), { className: "context" });
    quote.append(first ? "… " : "", ...shown, first + 40 < words.length ? "…" : "");
    return quote;
  };

  const describe = async (item) => {
    const link = item.querySelector("a");
    const [page, anchor] = link.getAttribute("href").split(/\.html#?/);
    const passages = (PROSE[page] ?? []).filter(([section]) => !anchor || section === anchor);
    if (!passages.length) return;
    const worth = passages.map(([, text]) => new Set(hits(prose(text))).size);
    const [section, text] = passages[worth.indexOf(Math.max(...worth))];
    if (section) link.hash = section;
    const quote = item.appendChild(excerpt(text));
    await MathJax.startup.promise;
    MathJax.typeset([quote]);
  };
  new MutationObserver((changes) => {
    for (const { addedNodes } of changes) {
      for (const node of addedNodes) if (node.matches?.("ul.search > li")) describe(node);
    }
  }).observe(results, { childList: true, subtree: true });
});

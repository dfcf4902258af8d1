// The search page. BOOK is the index that site/search.py writes; Stemmer and stopwords are Sphinx's.
(() => {
  const WORD = /[\p{L}\p{N}]+/gu;
  const EXCERPT = 260;
  const stemmer = new Stemmer();
  const stems = new Map();

  function stem(word) {
    // The paper writes "waterfilling", and the book "water-filling".
    if (/^waterfill/i.test(word)) return "fill";
    if (!stems.has(word)) stems.set(word, stemmer.stemWord(word.toLowerCase()));
    return stems.get(word);
  }

  const stemsOf = (text) => (text.replace(/water(?=fill)/gi, "water ").match(WORD) ?? []).map(stem);

  function occurrences(words, phrase) {
    return words.filter((_, at) => phrase.every((term, i) => words[at + i] === term)).length;
  }

  // "Fig. 6a" and "figure 6" are one label, as are "eq. 13" and "(13)".
  function label(text) {
    return text
      .toLowerCase()
      .replace(/\b(?:equation|eqn?|problem|constraint)(?![a-z])|[\s.()-]/g, "")
      .replace(/^fig(?:ure)?(\d+)[a-d]?$/, "figure$1")
      .replace(/^(?:sec(?:tion)?|§)/, "section")
      .replace(/^app(?:endix)?(?=[a-c]$)/, "appendix")
      .replace(/^table1$/, "tablei");
  }

  // Every term must occur. The whole phrase counts most, above all in a heading.
  function score(passage, phrase, terms) {
    const [title, heading] = [stemsOf(passage.page), stemsOf(passage.heading)];
    const body = stemsOf(passage.paragraphs.join(" "));
    const counts = terms.map((term) => occurrences([...heading, ...body], [term]));
    if (!counts.some(Boolean) || !terms.every((term, i) => counts[i] || title.includes(term))) return 0;
    const named = passage.heading.includes(".") && heading.slice(-phrase.length).join() === phrase.join();
    const points =
      Math.log1p(Math.min(...counts)) +
      2 * Math.log1p(occurrences(body, phrase)) +
      4 * Boolean(occurrences(heading, phrase)) +
      4 * Boolean(occurrences(title, phrase)) +
      4 * named;
    return 0.1 + points / (passage.reference ? 2 : 1);
  }

  function excerpt(paragraphs, phrase, terms) {
    const worth = (text) => {
      const words = stemsOf(text);
      const found = terms.filter((term) => words.includes(term)).length;
      return found + Boolean(occurrences(words, phrase)) + (words.length > 12) / 2;
    };
    const text = paragraphs.toSorted((a, b) => worth(b) - worth(a))[0] ?? "";
    const first = [...text.matchAll(WORD)].find((word) => terms.includes(stem(word[0])))?.index ?? 0;
    const start = first < EXCERPT / 2 ? 0 : text.indexOf(" ", first - EXCERPT / 3) + 1;
    const end = text.indexOf(" ", start + EXCERPT);
    return (start ? "… " : "") + (end < 0 ? text.slice(start) : `${text.slice(start, end)} …`);
  }

  // One result a page, at its best passage. Its other passages add a little to its rank.
  function pages(phrase, terms) {
    const found = new Map();
    for (const passage of BOOK.passages) {
      const points = score(passage, phrase, terms);
      const page = passage.url.split("#")[0];
      if (points) found.set(page, [...(found.get(page) ?? []), { passage, points }]);
    }
    return [...found.values()]
      .map((hits) => hits.toSorted((a, b) => b.points - a.points))
      .map((hits) => ({ ...hits[0].passage, rank: hits.reduce((sum, h, i) => sum + h.points / 3 ** i, 0) }))
      .toSorted((a, b) => b.rank - a.rank);
  }

  const place = ({ page, heading }) => (page === heading ? page : `${page} › ${heading}`);

  function search(query) {
    const phrase = stemsOf(query);
    const telling = stemsOf((query.match(WORD) ?? []).filter((w) => !stopwords.includes(w.toLowerCase())).join(" "));
    const terms = telling.length ? telling : phrase;
    const results = [];
    for (const item of BOOK.items.filter((item) => label(item.label) === label(query))) {
      const passage = BOOK.passages.find(({ url }) => url.startsWith(item.url));
      const where = passage ? ` in ${place(passage)}` : "";
      results.push({ url: item.url, title: `The paper's ${item.label}${where}`, text: item.about });
    }
    for (const passage of phrase.length ? pages(phrase, terms) : []) {
      if (results.some(({ url }) => url === passage.url)) continue;
      results.push({ url: passage.url, title: place(passage), text: excerpt(passage.paragraphs, phrase, terms) });
    }
    return { results, terms };
  }

  function element(tag, properties, ...children) {
    const made = Object.assign(document.createElement(tag), properties);
    made.append(...children);
    return made;
  }

  function marked(text, terms) {
    const pieces = text.split(/([\p{L}\p{N}]+)/u);
    return pieces.map((piece, odd) => (odd % 2 && terms.includes(stem(piece)) ? element("mark", {}, piece) : piece));
  }

  const query = new URLSearchParams(location.search).get("q")?.trim() ?? "";
  const field = document.querySelector(".bd-search-container input[name=q]");
  field.value = query;
  field.focus();
  if (!query) return;
  const { results, terms } = search(query);
  const count = results.length === 1 ? "1 result" : `${results.length || "No"} results`;
  document.querySelector(".search-summary").textContent = `${count} for “${query}”.`;
  for (const { url, title, text } of results) {
    const context = element("p", { className: "context" }, ...marked(text, terms));
    document.querySelector("ul.search").append(element("li", {}, element("a", { href: url }, title), context));
  }
})();

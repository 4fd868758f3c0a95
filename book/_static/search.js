// Show a term's definitions first, then Sphinx's pages, each with its best paragraph.
// tools/search.py writes BOOK.
(() => {
  const stemmer = new Stemmer();
  const stems = text => splitQuery(text.toLowerCase()).map(word => stemmer.stemWord(word));
  const joined = words => ` ${words.join(" ")} `;

  function result(address, title, snippet) {
    const item = document.createElement("li");
    const link = Object.assign(document.createElement("a"), { href: address, textContent: title });
    item.append(link, Object.assign(document.createElement("div"), { className: "context" }, snippet));
    return item;
  }

  // The very name comes first, and then the names that hold the query with the fewest other words.
  function definitions(wanted) {
    const spare = name => {
      const words = stems(name);
      return wanted.every(word => words.includes(word)) ? words.length - wanted.length : Infinity;
    };
    return BOOK.definitions
      .map(entry => [Math.min(...entry.names.map(spare)), entry])
      .filter(([extra]) => wanted.length && extra < Infinity)
      .sort((a, b) => a[0] - b[0])
      .slice(0, 4)
      .map(([, entry]) => result(entry.address, entry.title, { innerHTML: entry.html }));
  }

  // The first paragraph with the whole phrase, or else with most of its words.
  function passage(page, wanted) {
    let best = ["", ""], most = 0;
    for (const [section, text] of BOOK.passages[page] ?? []) {
      const words = joined(stems(text));
      const found = wanted.filter(word => words.includes(` ${word}`)).length;
      const score = found + words.includes(joined(wanted));
      if (score > most) [best, most] = [[section, text], score];
      if (most > wanted.length) break;
    }
    return best;
  }

  Search.query = query => {
    const wanted = stems(query);
    // Pages with the query in their title come first. Among equals, the earlier chapter does.
    const named = ([, title]) => joined(stems(title)).includes(joined(wanted));
    const place = ([page]) => page.replace("notebooks/", "");
    const pages = Search._performSearch(...Search._parseQuery(query))
      .sort((a, b) => named(b) - named(a) || b[4] - a[4] || place(a).localeCompare(place(b)));
    const seen = new Set();
    const items = definitions(wanted);
    for (const [page, title, anchor, description] of pages) {
      const [section, text] = description ? ["", description] : passage(page, wanted);
      if (!description && seen.has(page)) continue;
      seen.add(page);
      const plain = new DOMParser().parseFromString(title, "text/html").body.textContent;
      items.push(result(`${page}.html${anchor || (section && `#${section}`)}`, plain, { textContent: text }));
    }
    Search.output.append(...items);
    _finishSearch(items.length);
    window.MathJax?.startup?.promise.then(() => MathJax.typesetPromise([Search.output]));
  };
})();

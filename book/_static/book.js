// Links and searches open the folds that they point into, notes print open, and figures scroll and enlarge.
(() => {
  const all = query => [...document.querySelectorAll(query)];
  let reading = false;

  function unfold(element) {
    for (let fold = element.closest("details"); fold; fold = fold.parentElement.closest("details")) {
      fold.open = true;
    }
  }

  function reveal(hash) {
    const target = document.getElementById(decodeURIComponent(hash.slice(1)));
    if (!target) return;
    // A label before a folded cell belongs to the cell, and a second label is an empty span.
    const owner = target.matches("span:empty") ? target.parentElement : target;
    unfold(owner.querySelector(":scope > details.check, :scope > details.code") ?? target);
    target.scrollIntoView({ behavior: "instant" });
  }

  function revealMatches() {
    const matches = all("article span.highlighted");
    const inProse = matches.filter(match => !match.closest("details:is(.check, .code, .source)"));
    const shown = inProse.length ? inProse : matches;
    shown.forEach(unfold);
    if (!location.hash && !reading) shown[0]?.scrollIntoView({ block: "center" });
  }

  // A browser would let a line end between a formula and its comma.
  function keepPunctuation(formula) {
    const next = formula.nextSibling;
    const marks = next instanceof Text && next.data.match(/^[.,;:?!)]+/);
    if (!marks) return;
    next.splitText(marks[0].length);
    formula.append(next);
  }

  function enlarge(picture) {
    const dialog = document.createElement("dialog");
    dialog.className = "enlarged";
    dialog.ariaLabel = "Enlarged figure";
    dialog.innerHTML = "<button>Close</button><div tabindex='0'><img></div>";
    const { src, alt, className } = picture;
    Object.assign(dialog.querySelector("img"), { src, alt, className });
    dialog.addEventListener("click", () => dialog.close());
    dialog.addEventListener("close", () => dialog.remove());
    document.body.append(dialog);
    dialog.showModal();
  }

  // On a phone, a figure or the frames of an explorable scroll in a strip.
  function letScroll(figure) {
    const pictures = [...figure.querySelectorAll("img")].map(each => each.closest("a") ?? each);
    if (!pictures.length) return;
    const strip = Object.assign(document.createElement("div"), { className: "sideways" });
    const hint = Object.assign(document.createElement("div"), { className: "sideways-hint", ariaHidden: true });
    hint.textContent = "Swipe for the rest of the figure →";
    pictures[0].before(strip, hint);
    strip.append(...pictures);
  }

  addEventListener("DOMContentLoaded", () => {
    all("article figure").forEach(letScroll);
    all("article span.math").forEach(keepPunctuation);
    reveal(location.hash);
    for (const picture of all("article :is(figure, .cell_output) img")) {
      if (picture.closest(".explorable, .quiz, a:not(.image-reference)")) continue;
      const control = picture.closest("a") ?? picture;
      Object.assign(control, { tabIndex: 0, title: "Enlarge" });
      control.classList.add("enlarges");
      const open = event => {
        if (event.type === "keydown" && event.key !== "Enter") return;
        event.preventDefault();
        enlarge(picture);
      };
      control.addEventListener("click", open);
      control.addEventListener("keydown", open);
    }
  });

  // Formulas and type move the target as they arrive. Follow it, unless the reader has taken over.
  for (const type of ["wheel", "touchmove", "keydown", "pointerdown"]) {
    addEventListener(type, () => (reading = true), { once: true, passive: true });
  }
  addEventListener("load", async () => {
    await window.MathJax?.startup?.promise;
    await document.fonts.ready;
    if (!reading) reveal(location.hash);
    // The theme keeps Sphinx from marking the words that were searched for. It takes a moment.
    if (location.pathname.endsWith("/search.html")) return;
    SphinxHighlight.highlightSearchWords();
    setTimeout(revealMatches, 50);
  });
  addEventListener("hashchange", () => reveal(location.hash));
  addEventListener("click", event => {
    if (event.target.closest?.("a")?.href === location.href) reveal(location.hash);
  });

  addEventListener("beforeprint", () => {
    const closed = all("details:is(.aside, .solution):not([open])");
    const turn = open => closed.forEach(fold => (fold.open = open));
    turn(true);
    addEventListener("afterprint", () => turn(false), { once: true });
  });
})();

// A name that has too little room ends on a whole word, and shows all of itself on hover.
// The browser's own ellipsis falls anywhere, so such a name is given a little less room still.
(() => {
  const { dash, plotly, grid } = window.parsets.internals;
  const IN_GRIDS = `#records ${grid.CELL_VALUE}, ${grid.CELL}.label, ${grid.GROUP_HEADING}`;
  const NAMES = `.name, .chip > span, .card-head h2, ${dash.DROPDOWN_VALUE}, .sheet .cell, ${IN_GRIDS}`;
  const MOST_READ = 300;
  const pen = document.createElement("canvas").getContext("2d");
  let narrowed = new Map(); // for each: its style before
  let due = false;

  const isCut = (name) => name.scrollWidth > name.clientWidth || name.scrollHeight > name.clientHeight + 3;

  function* wordBoxes(name) {
    const [texts, range] = [document.createTreeWalker(name, NodeFilter.SHOW_TEXT), new Range()];
    while (texts.nextNode()) {
      for (const { 0: word, index } of texts.currentNode.data.slice(0, MOST_READ).matchAll(/[^\s_-]+/g)) {
        range.setStart(texts.currentNode, index);
        range.setEnd(texts.currentNode, index + word.length);
        yield range.getBoundingClientRect();
      }
    }
  }

  // The padding that puts the ellipsis after a word, if it isn't there.
  function mending(name) {
    const [box, style] = [name.getBoundingClientRect(), getComputedStyle(name)];
    pen.font = style.font;
    const padding = parseFloat(style.paddingRight);
    const limit = box.right - padding - parseFloat(style.borderRightWidth) - pen.measureText("…").width;
    const shown = [...wordBoxes(name)].filter((word) => word.top + word.height / 2 < box.bottom);
    const line = shown.filter((word) => word.top === shown.at(-1).top);
    const cut = line.findIndex((word) => word.right > limit);
    const slack = cut > 0 && line[cut].left < limit ? limit - line[cut - 1].right - 1 : 0;
    return slack > 0 && { flex: "none", width: `${box.width}px`, paddingRight: `${padding + slack}px` };
  }

  function mend() {
    due = false;
    for (const [name, before] of narrowed) Object.assign(name.style, before);
    narrowed = new Map();
    let names = [...document.querySelectorAll(NAMES)].filter(isCut);
    // On several lines, less room can move a word down. All is measured before anything changes.
    for (let round = 0; round < 3 && names.length; round++) {
      const mended = names.map((name) => [name, mending(name)]).filter(([, style]) => style);
      for (const [name, style] of mended) {
        // The grid sets its cells' widths itself.
        if (name.matches(grid.CELL)) delete style.width;
        if (!narrowed.has(name)) narrowed.set(name, Object.fromEntries(Object.keys(style).map((key) => [key, name.style[key]])));
        Object.assign(name.style, style);
      }
      names = mended.map(([name]) => name);
    }
  }

  function schedule() {
    if (!due) requestAnimationFrame(mend);
    due = true;
  }

  function ofChart({ target }) {
    const element = target.closest ? target : target.parentElement;
    return element && (plotly.plotAround(element) || element.closest("#tooltip"));
  }

  new MutationObserver((changes) => changes.every(ofChart) || schedule()).observe(document.documentElement, {
    subtree: true,
    childList: true,
    characterData: true,
  });
  for (const event of ["resize", "parsets:drawn", "pointerup"]) addEventListener(event, schedule);
  document.addEventListener("toggle", schedule, true);

  // The grid has tooltips of its own.
  document.addEventListener("pointerover", ({ target }) => {
    const name = target.closest?.(NAMES);
    if (!name || name.matches(IN_GRIDS) || !isCut(name) || name.closest("[title]")) return;
    name.title = name.textContent;
    name.addEventListener("pointerleave", () => name.removeAttribute("title"), { once: true });
  });
})();

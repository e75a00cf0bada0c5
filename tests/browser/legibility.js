// What a reader would stumble over on the page, a line for each.
() => {
  const faults = [];
  const pen = document.createElement("canvas").getContext("2d");
  const seen = (element) => element.checkVisibility({ visibilityProperty: true }) && !element.closest(".visually-hidden, .ag-aria-description-container, .letters");
  const widthOf = (text, element) => ((pen.font = getComputedStyle(element).font), pen.measureText(text).width);

  function inside(element) {
    const [box, style] = [element.getBoundingClientRect(), getComputedStyle(element)];
    return { bottom: box.bottom, right: box.right - parseFloat(style.paddingRight) - parseFloat(style.borderRightWidth) };
  }

  function cutter(element) {
    for (; element; element = element.parentElement) {
      const { overflowX, display } = getComputedStyle(element);
      if (overflowX !== "visible" && display !== "inline") return element;
    }
  }

  function checkText(node) {
    const holder = cutter(node.parentElement);
    const style = holder && getComputedStyle(holder);
    // Text that is there for screen readers alone.
    if (style?.clipPath === "inset(50%)") return;
    const cuts = holder && style.overflowX === "hidden" && !holder.matches(".ag-header-viewport, .ag-root, .ag-header");
    const words = [...node.data.matchAll(/[\p{Script=Latin}\d]+/gu)].map((word) => {
      const range = new Range();
      range.setStart(node, word.index);
      range.setEnd(node, word.index + word[0].length);
      return { text: word[0], parts: [...range.getClientRects()] };
    });
    const ordinary = words.filter(({ text, parts }) => text.length <= 16 && parts.length);
    for (const { text, parts } of ordinary) {
      if (parts.at(-1).top > parts[0].top + 4) faults.push(`broken: ${text} in ${node.data}`);
    }
    if (!cuts || (holder.scrollWidth <= holder.clientWidth && holder.scrollHeight <= holder.clientHeight + 3)) return;
    const { right, bottom } = inside(holder);
    const shown = ordinary.filter(({ parts: [part] }) => part.top + part.height / 2 < bottom);
    const [last, limit] = [shown.at(-1)?.parts[0].top, right - widthOf("…", holder) + 0.5];
    const cut = shown.find(({ parts: [part] }) => part.top === last && part.left + 5 < limit && part.right > limit);
    const lost = shown.length < ordinary.length || shown.some(({ parts: [part] }) => part.right > right + 1);
    if (lost && cut) faults.push(`cut: ${cut.text} in ${node.data}`);
    if (lost) node.parentElement.dispatchEvent(new PointerEvent("pointerover", { bubbles: true }));
    if (lost && !node.parentElement.closest("[title], .ag-root-wrapper")) faults.push(`no hover: ${node.data}`);
  }

  function checkChart(chart) {
    const frame = chart.querySelector(".main-svg").getBoundingClientRect();
    const labels = [...chart.querySelectorAll(".main-svg text")]
      .filter((text) => text.textContent.trim() && seen(text))
      .map((text) => ({ text: text.textContent, box: text.getBoundingClientRect() }));
    labels.forEach(({ text, box }, i) => {
      const beyond = Math.max(frame.left - box.left, box.right - frame.right, frame.top - box.top - 2, box.bottom - frame.bottom - 2);
      if (beyond > 1.5) faults.push(`off the chart: ${text}`);
      for (const other of labels.slice(0, i)) {
        const across = Math.min(box.right, other.box.right) - Math.max(box.left, other.box.left);
        const down = Math.min(box.bottom, other.box.bottom) - Math.max(box.top, other.box.top);
        if (across > 3 && down > 4) faults.push(`overlap: ${text} | ${other.text}`);
      }
    });
  }

  const walker = document.createTreeWalker(document.body, NodeFilter.SHOW_TEXT);
  while (walker.nextNode()) {
    const parent = walker.currentNode.parentElement;
    if (seen(parent) && !parent.closest("svg, select")) checkText(walker.currentNode);
  }
  for (const select of [...document.querySelectorAll("select")].filter(seen)) {
    const text = select.selectedOptions[0]?.text ?? "";
    const room = inside(select).right - select.getBoundingClientRect().left - parseFloat(getComputedStyle(select).paddingLeft);
    if (widthOf(text, select) > room + 2) faults.push(`cut: ${text}`);
  }
  [...document.querySelectorAll("main .js-plotly-plot")].filter(seen).forEach(checkChart);
  for (const box of document.querySelectorAll("main *:not(.ag-root-wrapper *, svg *)")) {
    const scrolls = getComputedStyle(box).overflowY === "auto" || box.matches(".chart");
    if (scrolls && box.scrollHeight > box.clientHeight + 4) faults.push(`below the edge: #${box.id}.${box.className}`);
  }
  return faults;
}

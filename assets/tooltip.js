// What the ribbon styles share: the tooltip, which holds only text, and the click.
(() => {
  const parsets = window.parsets;
  const { element } = parsets;
  const tooltip = element("div", { id: "tooltip", hidden: true });
  document.body.append(tooltip);

  parsets.hideTip = () => (tooltip.hidden = true);

  function showTip(event, titles, lines, aside = []) {
    const rows = (texts, className) => texts.map((text) => element("div", { className }, text));
    tooltip.replaceChildren(...rows(titles, "title"), ...rows(lines, ""), ...rows(aside, "aside"));
    tooltip.hidden = false;
    const { offsetWidth: width, offsetHeight: height } = tooltip;
    const right = event.clientX + 16;
    const left = right + width < innerWidth - 16 ? right : event.clientX - 16 - width;
    tooltip.style.left = `${Math.max(4, left)}px`;
    tooltip.style.top = `${Math.max(4, Math.min(event.clientY + 14, innerHeight - height - 6))}px`;
  }

  parsets.axisTip = (event, { name, binned }) =>
    showTip(event, [name], [
      binned ? "◢ marks numbers or dates that are cut into ranges." : "",
      event.target.closest("[data-tile]") ? "" : "Drag to move the axis.",
    ]);
  parsets.plainTip = (event, text, lines = []) => showTip(event, [text], lines);

  const named = ({ title, categories }, code, name = title) => `${name}: ${categories[code].label}`;

  parsets.categoryTip = (event, meta, axis, code, lines) => {
    const dimension = meta.dimensions[axis];
    showTip(event, [named(dimension, code, dimension.name)], lines ?? dimension.categories[code].tip);
  };

  // `shares` are the ribbon's shares of its categories on the two sides of `gap`.
  parsets.ribbonTip = (event, meta, ribbon, gap, shares) => {
    const { path, tip } = ribbon;
    const titles = path.flatMap((code, i) => (code < 0 ? [] : named(meta.dimensions[i], code)));
    const ends = [gap, gap + 1].map((i) => named(meta.dimensions[i], path[i]));
    const of = (parts) => parts.map((share, i) => `${share} of ${ends[i]}`);
    const [size, ...pairShares] = meta.pairs[gap][`${path[gap]},${path[gap + 1]}`];
    if (size === tip[0]) return showTip(event, titles, [...tip, ...of(pairShares)], []);
    const pair = [`All with ${ends.join(" and ")}`, size, ...of(pairShares)];
    showTip(event, titles, [...tip, ...of(shares)], pair);
  };

  // A label lies over the ribbons, and stands for its category.
  parsets.labelAt = (event, plot) => {
    const box = plot.getBoundingClientRect();
    const [x, y] = [event.clientX - box.left, event.clientY - box.top];
    const under = ([, , left, top, right, bottom]) => left <= x && x <= right && top <= y && y <= bottom;
    const label = plot.layout?.meta?.labels?.find(under);
    return label && { axis: label[0], code: label[1] };
  };

  // `ribbon` is the one that was clicked, if any.
  parsets.select = (event, plot, path, ribbon) => {
    const { meta } = plot.layout;
    const pairs = meta.dimensions.flatMap(({ name, categories }, i) =>
      path[i] >= 0 ? [[name, categories[path[i]].token]] : [],
    );
    const tile = plot.closest("[data-tile]");
    const axis = meta.dimensions.findIndex((_, i) => path[i] >= 0);
    const titles = meta.dimensions.flatMap((dimension, i) => (path[i] >= 0 ? named(dimension, path[i]) : []));
    const lines = (ribbon ?? meta.dimensions[axis].categories[path[axis]]).tip;
    parsets.hideTip();
    if (tile) parsets.filterByTile(tile, Object.fromEntries(pairs), titles, lines);
    else parsets.act({ do: "select", path: Object.fromEntries(pairs), add: parsets.adds(event) });
  };
})();

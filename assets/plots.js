// Listens to Plotly's own events, since Dash's clickData drops what names a parcats category.
(() => {
  const parsets = (window.parsets ??= {});
  const { plotly, parcats } = parsets.internals;
  let pointer = null;

  const flowOf = (plot) => (plot.layout?.meta?.style === "flow" ? plot.layout.meta : null);

  // The category on each axis, or -1; and the ribbon, if the event is about one.
  function target(meta, constraints) {
    const path = meta.positions.map((_, axis) => Number(constraints[axis] ?? -1));
    const matches = (ribbon) =>
      ribbon.shade === constraints.color && path.every((code, i) => code === ribbon.path[i]);
    return { path, ribbon: path.length > 1 && meta.ribbons.find(matches) };
  }

  function hover(plot, constraints) {
    const meta = flowOf(plot);
    if (!meta || !constraints || !pointer || pointer.buttons) return parsets.hideTip();
    if (parsets.labelAt(pointer, plot)) return;
    const { path, ribbon } = target(meta, constraints);
    const axis = path.findIndex((code) => code >= 0);
    if (!ribbon) return parsets.categoryTip(pointer, meta, axis, path[axis]);
    const x = pointer.clientX - plot.getBoundingClientRect().left;
    const passed = meta.positions.filter((position) => position < x).length;
    const gap = Math.max(0, Math.min(path.length - 2, passed - 1));
    parsets.ribbonTip(pointer, meta, ribbon, gap, ribbon.shares.slice(gap, gap + 2));
  }

  function dragged(plot, [changes]) {
    const meta = flowOf(plot);
    if (!meta) return;
    const { dimensions } = plot.data[0];
    for (const key of Object.keys(changes)) {
      const axis = /^dimensions\[(\d+)\]\.categoryarray$/.exec(key)?.[1];
      if (axis === undefined) continue;
      const { name, categories } = meta.dimensions[axis];
      const tokens = dimensions[axis].categoryarray.map((code) => categories[code].token);
      parsets.act({ do: "order_categories", dimension: name, tokens });
    }
    if (Object.keys(changes).some((key) => key.endsWith(".displayindex"))) {
      const axes = [];
      dimensions.forEach((dimension, i) => (axes[dimension.displayindex] = meta.dimensions[i].name));
      parsets.act({ do: "order_axes", axes });
    }
  }

  function listen(plot) {
    plot.parsetsListeners ??= {
      plotly_hover: (event) => hover(plot, (plot.parsetsHovered = parcats.hoveredIn(event))),
      plotly_unhover: () => hover(plot, (plot.parsetsHovered = null)),
      plotly_restyle: (event) => dragged(plot, event),
    };
    // Plotly drops its listeners when it starts a plot anew.
    for (const [name, listener] of Object.entries(plot.parsetsListeners)) {
      plot.removeListener?.(name, listener);
      plot.on?.(name, listener);
    }
  }

  // parcats moves a hovered ribbon to the end of the document. Chromium takes that for a new
  // hover, again and again, and never reports a click. Nor does it report a tap. So repeats are
  // dropped, and clicks are found here.
  let hovered = null;
  document.addEventListener("mouseover", (event) => {
    if (event.target === hovered && parcats.isRibbon(hovered)) event.stopPropagation();
    hovered = event.target;
  }, true);

  let pressed = null;
  document.addEventListener("pointerdown", (event) => (pressed = event), true);
  document.addEventListener("pointerup", (event) => {
    const still = Math.hypot(event.x - pressed?.x, event.y - pressed?.y) < 5;
    const shape = still && event.button === 0 && document.elementFromPoint(event.x, event.y);
    const plot = shape && plotly.plotAround(shape);
    const meta = plot?.layout?.meta;
    // Tree and Bundled have bars, and assets/sets.js sees to them.
    if (!meta?.labels || meta.bars || meta.inert) return;
    const label = parsets.labelAt(event, plot);
    if (label) return parsets.select(event, plot, { [label.axis]: label.code });
    if (parcats.isCategory(shape)) {
      const { axis, code } = parcats.categoryOf(shape);
      parsets.select(event, plot, { [axis]: code });
    } else if (parcats.isRibbon(shape)) {
      const ribbon = meta.ribbons[parcats.rowOfRibbon(shape)];
      parsets.select(event, plot, ribbon.path, ribbon);
    }
  }, true);

  for (const name of ["pointerover", "pointermove", "pointerdown"]) {
    const follow = (event) => {
      pointer = event;
      const plot = plotly.plotAround(event.target);
      if (!plot) return parsets.hideTip();
      const label = !event.buttons && !plot.layout?.meta?.bars && parsets.labelAt(event, plot);
      if (plot.layout?.meta?.style === "bars") plot.dataset.cursor = label ? "pointer" : "";
      if (name !== "pointermove") listen(plot);
      else if (label) parsets.categoryTip(event, plot.layout.meta, label.axis, label.code);
      else if (plot.layout?.meta?.style === "bars") parsets.hideTip();
      else if (flowOf(plot) && parcats.isAxisTitle(event.target) && !event.buttons) {
        parsets.axisTip(event, flowOf(plot).dimensions[parcats.axisOfTitle(event.target)]);
      } else if (flowOf(plot)) hover(plot, parcats.contains(event.target) && plot.parsetsHovered);
    };
    document.addEventListener(name, follow, true);
  }
})();

// Hover, click and drag in Tree and Bundled, from the geometry in the figure's layout.meta.
(() => {
  const parsets = (window.parsets ??= {});
  const { plotly } = parsets.internals;
  const SVG = "http://www.w3.org/2000/svg";
  const REACH = 7;
  let press = null;

  function chartAt(event) {
    const plot = press?.plot ?? plotly.plotAround(event.target);
    const meta = plot?.layout?.meta;
    if (!meta?.bars) return null;
    const { left, top } = plot.getBoundingClientRect();
    const [x, y] = [event.clientX - left, event.clientY - top];
    return { plot, meta, depth: meta.down ? y : x, along: meta.down ? x : y, label: parsets.labelAt(event, plot) };
  }

  const nearest = (distances) => distances.indexOf(Math.min(...distances));
  const ends = ({ positions, thickness }, gap) => [
    positions[gap] + thickness / 2,
    positions[gap + 1] - thickness / 2,
  ];

  // How far a ribbon has moved sideways, once it has come this fraction of the way.
  function sideways(meta, fraction) {
    if (!meta.curved) return fraction;
    let [low, high] = [0, 1];
    while (high - low > 1e-4) {
      const t = (low + high) / 2;
      if (1.5 * t * (1 - t) + t ** 3 < fraction) low = t;
      else high = t;
    }
    return low * low * (3 - 2 * low);
  }

  function hit({ meta, depth, along, label }) {
    const axis = nearest(meta.positions.map((position) => Math.abs(position - depth)));
    const off = Math.abs(meta.positions[axis] - depth);
    if (along < meta.start - 4) return off < (meta.down ? 16 : 60) ? { axis, title: true } : {};
    if (off <= Math.max(REACH, meta.thickness / 2)) {
      const outside = meta.bars[axis].map(([start, length]) =>
        Math.max(start - along, along - start - length, 0),
      );
      const code = nearest(outside);
      const within = ({ box: [near, far, start, end] }) =>
        near <= depth && depth <= far && start <= along && along <= end;
      if (outside[code] <= 4) return { axis, code, mark: meta.marks.find(within) };
    }
    if (label) return label;
    const gap = meta.positions.findLastIndex((position) => position < depth);
    const [near, far] = ends(meta, gap);
    if (!(near <= depth && depth <= far)) return {};
    const moved = sideways(meta, (depth - near) / (far - near));
    const under = ({ gap: ribbonGap, at: [source, target, width] }) => {
      const middle = source + (target - source) * moved + width / 2;
      return ribbonGap === gap && Math.abs(along - middle) <= Math.max(width / 2, 1);
    };
    return { ribbon: meta.ribbons.findLast(under) };
  }

  const point = (meta, depth, along) => (meta.down ? `${along},${depth}` : `${depth},${along}`);

  function ribbonShape(meta, { gap, at: [source, target, width], colour }) {
    const [near, far] = ends(meta, gap);
    const middle = (near + far) / 2;
    const edge = (from, to, depth) =>
      (meta.curved ? `C${point(meta, middle, from)} ${point(meta, middle, to)} ` : "L") +
      point(meta, depth, to);
    const d =
      `M${point(meta, near, source)}${edge(source, target, far)}` +
      `L${point(meta, far, target + width)}${edge(target + width, source + width, near)}Z`;
    return { d, class: "lit", fill: meta.colours[colour], stroke: meta.colours[colour] };
  }

  function boxShape(meta, depth, start, length) {
    const half = Math.max(REACH, meta.thickness / 2);
    const [from, to] = [start - Math.max(0, 2 - length / 2), start + Math.max(length, length / 2 + 2)];
    const corners = [[-half, from], [half, from], [half, to], [-half, to]];
    const d = `M${corners.map(([off, along]) => point(meta, depth + off, along)).join("L")}Z`;
    return { d, class: meta.thickness > 2 * REACH ? "box hollow" : "box" };
  }

  function overlay(plot, shapes) {
    document.querySelector(".overlay")?.remove();
    if (!shapes.length) return;
    const make = (tag, attributes) => {
      const made = document.createElementNS(SVG, tag);
      Object.entries(attributes).forEach(([name, value]) => made.setAttribute(name, value));
      return made;
    };
    // Inside the plot's own drawing, so that the labels stay on top.
    const layer = make("g", { class: "overlay" });
    layer.append(...shapes.map((shape) => make("path", shape)));
    plotly.textTraceIn(plot)?.before(layer);
  }

  const continues = (long, short) => short.path.every((code, i) => code < 0 || code === long.path[i]);

  function hover(event, chart) {
    const { plot, meta } = chart;
    const { axis, code, mark, ribbon, title } = hit(chart);
    plot.dataset.cursor = meta.inert ? "" : title && !isOnBoard(plot) ? "grab" : ribbon || code !== undefined ? "pointer" : "";
    let [lit, boxes] = [[], []];
    if (ribbon) {
      const kin = (other) => continues(other, ribbon) || continues(ribbon, other);
      lit = meta.style === "tree" ? meta.ribbons.filter(kin) : [ribbon];
      parsets.ribbonTip(event, meta, ribbon, ribbon.gap, ribbon.shares);
    } else if (code !== undefined) {
      lit = meta.ribbons.filter(({ path }) => path[axis] === code);
      boxes = [boxShape(meta, meta.positions[axis], ...meta.bars[axis][code])];
      parsets.categoryTip(event, meta, axis, code, mark?.tip);
    } else if (title) parsets.axisTip(event, meta.dimensions[axis]);
    else parsets.hideTip();
    overlay(plot, [...lit.map((ribbon) => ribbonShape(meta, ribbon)), ...boxes]);
  }

  const isOnBoard = (plot) => Boolean(plot.closest("[data-tile]"));
  const isDraggable = ({ plot, target }) => target.axis !== undefined && !isOnBoard(plot);

  function drag({ plot, meta, depth, along }) {
    const { axis, code, title } = press.target;
    const [first, last] = [meta.bars[axis][0], meta.bars[axis].at(-1)];
    const [start, length] = title ? [first[0], last[0] + last[1] - first[0]] : meta.bars[axis][code];
    const shift = title ? 0 : along - press.along;
    parsets.hideTip();
    overlay(plot, [boxShape(meta, title ? depth : meta.positions[axis], start + shift, length)]);
  }

  function drop({ meta, depth, along }, { axis, code, title }) {
    const moved = (items, from, to) => items.toSpliced(from, 1).toSpliced(to, 0, items[from]);
    if (title) {
      const names = meta.positions.map((_, i) => meta.dimensions[i].name);
      const to = nearest(meta.positions.map((position) => Math.abs(position - depth)));
      return to === axis || parsets.act({ do: "order_axes", axes: moved(names, axis, to) });
    }
    const { name, categories } = meta.dimensions[axis];
    const passed = ([start, length], i) => i !== code && start + length / 2 < along;
    const to = meta.bars[axis].filter(passed).length;
    const tokens = moved(categories.map(({ token }) => token), code, to);
    return to === code || parsets.act({ do: "order_categories", dimension: name, tokens });
  }

  document.addEventListener("pointerdown", (event) => {
    const chart = event.button === 0 && chartAt(event);
    if (chart && !chart.meta.inert) press = { ...chart, target: hit(chart) };
  }, true);

  document.addEventListener("pointermove", (event) => {
    const chart = chartAt(event);
    if (!chart) return overlay(null, []);
    if (!press) return hover(event, chart);
    press.moved ||= Math.hypot(chart.depth - press.depth, chart.along - press.along) > 5;
    if (press.moved && isDraggable(press)) drag(chart);
  });

  document.addEventListener("pointerup", (event) => {
    const chart = press && chartAt(event);
    const { target, moved } = press ?? {};
    const draggable = press && isDraggable(press);
    press = null;
    if (!chart) return;
    overlay(null, []);
    if (moved) return draggable && drop(chart, target);
    if (target.ribbon) parsets.select(event, chart.plot, target.ribbon.path, target.ribbon);
    else if (target.code !== undefined) parsets.select(event, chart.plot, { [target.axis]: target.code });
  }, true);

  document.addEventListener("pointercancel", () => (press = null));
})();

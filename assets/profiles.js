// Hovering, brushing and dragging in Profiles, from the geometry in the figure's layout.meta.
(() => {
  const parsets = (window.parsets ??= {});
  const SVG = "http://www.w3.org/2000/svg";
  const REACH = 12;
  const GRIP = 6;
  const heights = new WeakMap();
  let press = null;
  let carried = null;

  const plot = () => parsets.internals.plotly.plotIn(document.getElementById("profiles"));

  function pointAt(event) {
    const meta = plot()?.layout?.meta;
    if (!meta || !(press || event.target.closest?.("#profiles"))) return null;
    const { left, top } = plot().getBoundingClientRect();
    return { meta, x: event.clientX - left, y: event.clientY - top };
  }

  function overlay(shapes) {
    document.querySelector(".profile-overlay")?.remove();
    if (!shapes.length) return;
    const layer = document.createElementNS(SVG, "svg");
    layer.classList.add("profile-overlay");
    for (const [name, d] of shapes) {
      const path = layer.appendChild(document.createElementNS(SVG, "path"));
      path.setAttribute("class", name);
      path.setAttribute("d", d);
    }
    plot().append(layer);
  }

  const box = (x, half, [top, bottom]) => `M${x - half},${top}h${2 * half}V${bottom}h${-2 * half}Z`;
  const glow = (meta, x) => ["glow", box(x, Math.min(meta.gap / 2 - 2, 26), [24, meta.bottom + 6])];

  function linesOf(group) {
    if (!heights.has(group)) {
      const { bdata } = plot().data[group.trace].y;
      heights.set(group, new Float32Array(Uint8Array.from(atob(bdata), (c) => c.charCodeAt(0)).buffer));
    }
    return heights.get(group);
  }

  // Each line has a height at every corner, and then a gap.
  function nearestLine({ meta: { corners, groups }, x, y }) {
    const at = corners.findLastIndex((corner) => corner <= x);
    if (at < 0 || at === corners.length - 1) return null;
    const [width, stride] = [corners[at + 1] - corners[at], corners.length + 1];
    let best = { distance: 4 };
    for (const group of groups) {
      const ys = linesOf(group);
      group.rows.forEach((row, i) => {
        const from = ys[i * stride + at];
        const slope = (ys[i * stride + at + 1] - from) / width;
        const distance = Math.abs(from + slope * (x - corners[at]) - y) / Math.hypot(1, slope);
        if (distance <= best.distance) best = { distance, group, row, i };
      });
    }
    if (!best.group) return null;
    const points = corners.map((corner, k) => `${corner},${linesOf(best.group)[best.i * stride + k]}`);
    return { ...best, d: `M${points.join("L")}` };
  }

  function hit(point) {
    const { meta, x, y } = point;
    const axis = meta.axes.reduce((a, b) => (Math.abs(a.x - x) <= Math.abs(b.x - x) ? a : b));
    if (y < meta.top - 9) return { axis, part: "title" };
    if (Math.abs(axis.x - x) > Math.min(REACH, meta.gap / 4) || y > meta.bottom + 10) {
      return { line: nearestLine(point) };
    }
    const [top, bottom] = axis.band ?? [];
    const end = y < (top + bottom) / 2 ? 0 : 1;
    if (axis.band && Math.abs(axis.band[end] - y) <= GRIP) return { axis, part: "end", end };
    return { axis, part: top < y && y < bottom ? "band" : "axis" };
  }

  function hover(event, point) {
    const { axis, part, line } = hit(point);
    plot().dataset.cursor = line ? "pointer" : { title: "grab", band: "grab", end: "resize", axis: "cross" }[part];
    overlay(line ? [["halo", line.d], ["line", line.d]] : []);
    if (line) parsets.plainTip(event, line.group.labels[line.i], [line.group.about, "Click to compare it"]);
    else if (part === "title") parsets.plainTip(event, axis.name, [axis.summary]);
    else parsets.hideTip();
  }

  // The heights of the brush's two ends while it is dragged.
  function band({ meta, y }, { target: { axis, part, end }, y: start }) {
    const within = (height) => Math.max(meta.top - 7, Math.min(meta.bottom + 7, height));
    if (part === "axis") return [within(start), within(y)].sort((a, b) => a - b);
    if (part === "band") return axis.band.map((height) => within(height + y - start));
    return axis.band.with(end, within(end ? Math.max(y, axis.band[0] + 2) : Math.min(y, axis.band[1] - 2)));
  }

  const placeAt = ({ meta, x }, name) => meta.axes.filter((axis) => axis.name !== name && axis.x < x).length;

  function release(point, pressed) {
    const { axis, part, end, line } = pressed.target;
    const { top, bottom } = point.meta;
    if (!axis) return pressed.moved || !line || parsets.act({ do: "toggle_record", row: line.row });
    const { name, ends: [upper, lower] } = axis;
    if (!pressed.moved) {
      const onBand = axis.bands.some(([from, to]) => from <= point.y && point.y <= to);
      const clears = part === "axis" && axis.bands.length && !onBand;
      return parsets.act(clears ? { do: "brush_axis", name, ends: null } : { do: "pick_axis", value: name });
    }
    if (part === "title") return parsets.act({ do: "place_axis", name, place: placeAt(point, name) });
    const value = (y, i) => (part === "end" && i !== end ? null : upper + ((lower - upper) * (y - top)) / (bottom - top));
    const ends = band(point, pressed).map(value);
    parsets.act({ do: "brush_axis", name, ends: upper > lower ? ends.reverse() : ends });
  }

  function highlight({ target }) {
    const leaving = target.closest?.("[data-leaving]")?.dataset.leaving;
    const meta = leaving && plot().layout.meta;
    overlay(meta ? JSON.parse(leaving).flatMap((i) => (meta.axes[i] ? [glow(meta, meta.axes[i].x)] : [])) : []);
  }

  document.addEventListener("pointerdown", (event) => {
    const point = event.button === 0 && pointAt(event);
    if (point) press = { ...point, target: hit(point) };
  }, true);

  document.addEventListener("pointermove", (event) => {
    const point = pointAt(event);
    if (!point) return highlight(event);
    if (!press) return hover(event, point);
    const { axis, part } = press.target;
    press.moved ||= Math.hypot(point.x - press.x, point.y - press.y) > 4;
    if (!press.moved || !axis) return;
    parsets.hideTip();
    overlay([part === "title" ? glow(point.meta, point.x) : ["band", box(axis.x, 9, band(point, press))]]);
  });

  document.addEventListener("pointerup", (event) => {
    const [point, pressed] = [press && pointAt(event), press];
    press = null;
    overlay([]);
    if (point) release(point, pressed);
  }, true);

  document.addEventListener("pointercancel", () => (press = null));
  document.addEventListener("focusin", (event) => event.target.matches(":focus-visible") && highlight(event));

  // From the tree onto the chart.
  document.addEventListener("dragstart", ({ target, dataTransfer }) => {
    carried = target.dataset?.drag;
    if (carried) dataTransfer.setData("text/plain", target.title);
  });
  document.addEventListener("dragover", (event) => {
    const point = carried && pointAt(event);
    overlay(point ? [glow(point.meta, point.x)] : []);
  });
  document.addEventListener("drop", (event) => {
    if (!carried || !event.target.closest("#profiles-holder")) return;
    event.preventDefault();
    const [gesture, point] = [JSON.parse(carried), pointAt(event)];
    parsets.act({ ...gesture, place: point && placeAt(point, gesture.name) });
  });
  document.addEventListener("dragend", () => overlay((carried = null) ?? []));
})();

// Redraws the mounted panels that the view store names as changed, and says when all is drawn.
(() => {
  const parsets = (window.parsets ??= {});
  const { isCallbackRunning, isGraphDrawing } = parsets.internals.dash;
  // For each panel whose callback is running, its revision. Dash doesn't end a request whose answer
  // it no longer wants, so a second one would take the connection that the next gesture needs.
  const running = new Map();
  const held = new Set();
  // Those that show an estimate, or wait for a long scan. The ribbons get theirs first.
  const owed = new Set();
  const FIRST = "ribbons";
  const CHARTS = ["heatmap", "histograms"];
  const HEAD_START_MS = 200;
  const REPEATS_HEAD_START_MS = 500;
  const GRIDS = ["records", "table"];
  // Asked to take their time. One that still answers "waiting" has been superseded.
  const patient = new Set();
  let exact = 0;
  let calls = 0;
  let repeatCalls = 0;
  let led = 0; // the revision in which the charts last went first
  // Its script is fetched when it is first needed.
  const BLANK_GRID = `[data-state=exact] > #table:not(:has(${parsets.internals.grid.ROW}, .hint))`;
  let pendingRedraws = 0;
  let watching = false;

  const dash = () => window.dash_clientside;
  // A hidden page gets no frames.
  const frame = () => new Promise((done) => (document.hidden ? setTimeout(done, 50) : requestAnimationFrame(() => setTimeout(done))));
  const requestRedraw = () => dash().set_props("drawn", { data: { count: ++exact } });
  const drawing = (within = "body") => isGraphDrawing(document.querySelector(within));

  // The other panels' answers would take the browser's time from the ribbons.
  async function ribbonsPainted() {
    do await frame();
    while (drawing("#ribbons") && window.Plotly);
  }

  let grid = null;
  function gridLoaded() {
    return (grid ??= new Promise((done) => {
      const script = Object.assign(document.createElement("script"), { src: document.getElementById("grid-script").value });
      script.onload = done;
      script.onerror = () => done((grid = null));
      document.body.append(script);
    }));
  }

  function redrawOf(name, redraw, revision) {
    const closed = document.getElementById(`${name}-panel`)?.matches(".popup[hidden]");
    if (closed) owed.delete(name);
    if (closed || name === FIRST || redraw?.revision === revision) return dash().no_update;
    if (running.has(name) && running.get(name) === redraw?.revision) return held.add(name) && dash().no_update;
    // The callback of a repeated panel sets the state of each repeat, and never that of the whole.
    const failed = document.querySelector(`#${name}-panel[data-repeated][data-state=failed]`);
    if (failed) dash().set_props(failed.id, { "data-state": "exact" });
    running.set(name, revision);
    owed.delete(name);
    patient.delete(name);
    return { revision };
  }

  function exactRedraws(names, changed) {
    for (const name of [...owed, ...running.keys()].filter((name) => !names.includes(name))) {
      owed.delete(name);
      running.delete(name);
    }
    const due = running.size ? [] : owed.has(FIRST) ? [FIRST] : [...owed];
    for (const name of due) {
      owed.delete(name);
      if (name !== FIRST) patient.add(name);
      running.set(name, changed[name]);
    }
    return Object.fromEntries(due.map((name) => [name, { revision: changed[name], exact: ++exact }]));
  }

  // From a callback's answer.
  parsets.noteState = (name, answer) => {
    const state = answer?.[`${name}-panel`]?.["data-state"];
    if (["estimate", "waiting"].includes(state) && !patient.has(name)) owed.add(name);
    else if (state) owed.delete(name);
  };

  parsets.drawn = (name, failed) => {
    running.delete(name);
    if (failed && document.getElementById(`${name}-panel`)) dash().set_props(`${name}-panel`, { "data-state": "failed" });
    if (held.delete(name) || (owed.size && !running.size)) requestRedraw();
  };

  parsets.working = async () => {
    document.body.dataset.busy = true;
    if (watching) return;
    watching = true;
    const busy = () => parsets.editing() || pendingRedraws || owed.size || drawing() || isCallbackRunning() || document.querySelector(BLANK_GRID);
    // One callback can end a frame before the next one starts.
    for (let calm = 0; calm < 2; calm = busy() ? 0 : calm + 1) await frame();
    [watching, document.body.dataset.busy] = [false, false];
    dispatchEvent(new Event("parsets:drawn"));
  };

  parsets.whenDrawn = () =>
    new Promise((done) => (parsets.editing() ? addEventListener("parsets:drawn", done, { once: true }) : done()));

  // Dash spends the browser's time on every callback, so the small panels let the charts go first.
  async function chartsPainted() {
    const end = performance.now() + HEAD_START_MS;
    pendingRedraws++;
    do await frame();
    while ((CHARTS.some((name) => running.has(name)) || drawing("main")) && performance.now() < end);
    await frame();
    pendingRedraws--;
    requestRedraw();
  }

  ((window.dash_clientside ??= {}).parsets ??= {}).redraw = async (view, _, redraws) => {
    const names = dash().callback_context.states_list[0].map(({ id }) => id.redraw);
    const nothing = names.map(() => dash().no_update);
    const call = ++calls;
    pendingRedraws++;
    await ribbonsPainted();
    if (names.some((name) => GRIDS.includes(name))) await gridLoaded();
    pendingRedraws--;
    // With further gestures under way, this view is already out of date.
    if (parsets.editing() || call < calls) return nothing;
    // Without its script, the grid would take the whole page down.
    const barred = (name) => GRIDS.includes(name) && !window.dash_ag_grid;
    if (names.some(barred)) parsets.notify("The table's script didn't load. Try again.", "problem");
    const due = (wanted) => names.map((name, i) => (wanted(name) ? redrawOf(name, redraws[i], view.changed[name]) : nothing[i]));
    if (led !== view.revision) {
      led = view.revision;
      const charts = due((name) => CHARTS.includes(name));
      if (charts.some((redraw) => redraw.revision)) return chartsPainted(), charts;
    }
    const first = due((name) => !barred(name));
    const second = exactRedraws(names, view.changed);
    return names.map((name, i) => second[name] ?? first[i]);
  };

  // Passes a repeated panel's redraw on to its repeats: first to those in sight, and then to the others.
  window.dash_clientside.parsets.repeat = (redraw) => {
    const { inputs_list: [{ id: { redraw: name } }], outputs_list: stores } = dash().callback_context;
    if (!redraw?.revision) return stores.map(() => dash().no_update);
    const inSight = stores.filter(({ id }) => {
      const { top, bottom } = document.getElementById(JSON.stringify({ panel: name, repeat: id.repeat })).getBoundingClientRect();
      return bottom > 0 && top < innerHeight;
    });
    const first = inSight.length ? inSight : stores;
    if (!stores.length) running.delete(name);
    redrawLater(name, stores.filter((store) => !first.includes(store)), redraw);
    return stores.map((store) => (first.includes(store) ? redraw : dash().no_update));
  };

  async function redrawLater(name, stores, redraw) {
    const call = ++repeatCalls;
    const panel = document.getElementById(`${name}-panel`);
    const end = performance.now() + REPEATS_HEAD_START_MS;
    const isLoading = () => running.has(name) || panel.querySelector("[data-dash-is-loading]") || isGraphDrawing(panel);
    pendingRedraws++;
    do await frame();
    while (stores.length && isLoading() && performance.now() < end);
    await frame();
    if (call === repeatCalls && panel.isConnected) stores.forEach(({ id }) => dash().set_props(id, { data: redraw }));
    await frame();
    pendingRedraws--;
  }

  window.dash_clientside.parsets.exact = ({ panel, revision, state, outputs }, view) => {
    const wanted = dash().callback_context.outputs_list;
    const current = view.changed[panel] === revision && state !== "waiting";
    return wanted.map((_, i) => (current ? (i === wanted.length - 1 ? state : outputs[i]) : undefined) ?? dash().no_update);
  };
})();

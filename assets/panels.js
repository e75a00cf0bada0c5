// Cues the mounted panels that the view store names as changed, and says when all is drawn.
(() => {
  const parsets = (window.parsets ??= {});
  // For each panel whose callback is running, its revision. Dash doesn't end a request whose answer
  // it no longer wants, so a second one would take the connection that the next gesture needs.
  const running = new Map();
  const held = new Set();
  // Its script is fetched when it is first needed.
  const BLANK_GRID = "[data-failed=false] > #table:not(:has(.ag-row, .hint))";
  let cueing = 0;
  let watching = false;

  const dash = () => window.dash_clientside;
  // A hidden page gets no frames.
  const frame = () => new Promise((done) => (document.hidden ? setTimeout(done, 50) : requestAnimationFrame(() => setTimeout(done))));
  const drawing = (within = "") => document.querySelector(`${within} .dash-graph--pending`);

  // The other panels' answers would take the browser's time from the ribbons.
  async function ribbonsPainted() {
    do await frame();
    while (drawing("#ribbons") && window.Plotly);
  }

  function cueOf(name, cue, revision) {
    const closed = document.getElementById(`${name}-panel`)?.matches(".popup[hidden]");
    if (closed || cue?.revision === revision) return dash().no_update;
    if (running.has(name) && running.get(name) === cue?.revision) return held.add(name) && dash().no_update;
    running.set(name, revision);
    return { revision };
  }

  parsets.drawn = (name, failed) => {
    running.delete(name);
    if (failed && document.getElementById(`${name}-panel`)) dash().set_props(`${name}-panel`, { "data-failed": "true" });
    if (held.delete(name)) dash().set_props("drawn", { data: { name } });
  };

  parsets.working = async () => {
    document.body.dataset.busy = true;
    if (watching) return;
    watching = true;
    const busy = () => parsets.editing() || cueing || drawing() || document.querySelector(`._dash-loading-callback, ${BLANK_GRID}`);
    // One callback can end a frame before the next one starts.
    for (let calm = 0; calm < 2; calm = busy() ? 0 : calm + 1) await frame();
    [watching, document.body.dataset.busy] = [false, false];
    dispatchEvent(new Event("parsets:drawn"));
  };

  parsets.whenDrawn = () =>
    new Promise((done) => (parsets.editing() ? addEventListener("parsets:drawn", done, { once: true }) : done()));

  ((window.dash_clientside ??= {}).parsets ??= {}).cue = async (view, _, cues) => {
    const names = dash().callback_context.states_list[0].map(({ id }) => id.cue);
    cueing++;
    await ribbonsPainted();
    cueing--;
    // With further gestures under way, this view is already out of date.
    if (parsets.editing()) return names.map(() => dash().no_update);
    return names.map((name, i) => cueOf(name, cues[i], view.changed[name]));
  };
})();

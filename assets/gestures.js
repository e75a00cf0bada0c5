// Numbers the gestures, and hands them to the edit callback in the `gestures` store.
// Dash drops the answer of a callback that is triggered again. So while one batch is under way,
// further gestures wait here, and none is applied twice or to a view that is out of date.
(() => {
  const parsets = (window.parsets ??= {});
  const dark = matchMedia("(prefers-color-scheme: dark)");
  const narrow = matchMedia("(max-width: 1100px)");
  const waiting = [];
  const page = crypto.getRandomValues(new Uint32Array(3)).join("-");
  let number = 0;
  let sent = null; // the batch under way
  let due = false; // the page must be drawn again, even without a gesture
  let redraw = false;
  let opening = {};
  let lastViewport = "";
  let resizing = null;

  const dash = () => window.dash_clientside;

  // It is the same on every screen, so that a gesture which leads to another finds it right.
  function viewport() {
    const app = document.getElementById("app");
    const sidebar = parseFloat(getComputedStyle(app).getPropertyValue("--sidebar"));
    return { width: app.clientWidth - sidebar - 20, window: app.clientWidth, height: innerHeight, narrow: narrow.matches, dark: dark.matches };
  }

  function nextBatch() {
    if (sent || !(waiting.length || due)) return dash().no_update;
    sent = { gestures: waiting.splice(0), page, viewport: viewport(), redraw, ...opening };
    [lastViewport, due, redraw] = [JSON.stringify(sent.viewport), false, false];
    parsets.working();
    return sent;
  }

  function send() {
    const data = nextBatch();
    if (data === sent) dash().set_props("gestures", { data });
  }

  function add(gestures) {
    if (gestures.length) parsets.clearNotices();
    gestures.forEach((gesture) => waiting.push({ number: ++number, gesture }));
  }

  // For a callback whose output is the store: what to return.
  parsets.queue = (...gestures) => (add(gestures), nextBatch());
  // For scripts, and for callbacks without an output.
  parsets.act = (...gestures) => (add(gestures), send());
  // The number of the last gesture, or 0 if all have been answered.
  parsets.unanswered = () => (sent?.gestures.length || waiting.length ? number : 0);
  parsets.editing = () => Boolean(sent);

  function refresh() {
    due = true;
    send();
  }

  parsets.refresh = refresh;

  function followWindow() {
    document.documentElement.dataset.bsTheme = dark.matches ? "dark" : "light";
    if (JSON.stringify(viewport()) !== lastViewport) refresh();
  }

  // What waited was meant for a view that didn't come about.
  function giveUp() {
    [sent, waiting.length, due, redraw] = [null, 0, false, true];
    parsets.resetDropdowns();
  }

  const OUTDATED = "This page is out of date. Reload it.";
  const SILENCE = "The server didn't answer, so the page may be out of date. Try again.";

  // assets/internals.js calls this after every callback on the server, with the id of its first input.
  parsets.resolved = ({ inputId, error, outputs }) => {
    parsets.working();
    if (error) {
      if (error.status === 409) parsets.notify(OUTDATED, "problem");
      else parsets.whyFailed(SILENCE).then((text) => parsets.notify(text, "problem"));
      redraw = true;
      if (inputId === "gestures") giveUp();
    }
    parsets.noteState(inputId.redraw ?? "ribbons", outputs);
    if (inputId.redraw) parsets.drawn(inputId.redraw, Boolean(error));
  };

  Object.assign(((window.dash_clientside ??= {}).parsets ??= {}), {
    start() {
      [opening, due] = [parsets.opening(), true];
      const batch = nextBatch();
      dark.addEventListener("change", followWindow);
      addEventListener("resize", () => {
        clearTimeout(resizing);
        resizing = setTimeout(followWindow, 150);
      });
      followWindow();
      return batch;
    },
    answered(view, undoHistory) {
      const { gestures } = sent;
      view.problems.forEach((text) => parsets.notify(text, "problem"));
      view.notices.forEach((text) => parsets.notify(text));
      if (!view.link || view.applied < (gestures.at(-1)?.number ?? 0)) giveUp();
      else {
        [sent, opening] = [null, {}];
        parsets.showAddress(view, undoHistory, gestures, waiting);
        send();
      }
      return [!(undoHistory.at > 0), !(undoHistory.at < undoHistory.links?.length - 1)];
    },
    problem: (text) => parsets.notify(text, "problem"),
    refresh,
  });
})();

// Turns the use of a button or a box into the gesture in its id. See dashboard/ui/controls.py.
(() => {
  const parsets = (window.parsets ??= {});
  const clicks = new Map();
  let adding = false;
  let focused = null;
  let section = null;
  let tab = null;

  parsets.adds = (event) => Boolean(event?.shiftKey || event?.ctrlKey || event?.metaKey);

  // Dash reports quick clicks on one button together. Redrawing the button resets its count.
  function times(key, count) {
    const last = clicks.get(key) ?? 0;
    clicks.set(key, count ?? 0);
    return count > last && last ? count - last : 1;
  }

  function used() {
    const { triggered, states_list: [boxes] } = window.dash_clientside.callback_context;
    const gestures = triggered.flatMap(({ prop_id: key, value }) => {
      const name = key.slice(0, key.lastIndexOf("."));
      const id = name.startsWith("{") ? JSON.parse(name) : { click: JSON.stringify({ do: name }) };
      if (id.change) return { ...JSON.parse(id.change), value: value === "\n" ? "" : (value ?? "") };
      const text = id.click ?? id.submit;
      const fields = boxes.filter((box) => box.id.submit === text);
      const gesture = { ...JSON.parse(text), ...Object.fromEntries(fields.map((box) => [box.id.name, box.value ?? ""])) };
      return Array(id.click ? times(key, value) : 1).fill(gesture.path ? { ...gesture, add: adding } : gesture);
    });
    parsets.act(...gestures);
  }

  function cell({ points: [{ x, y, z }] }, { data: [cells], layout: { meta } }) {
    if (z == null || x === y) return;
    const [first, second] = [x, y].map((place) => meta.names[cells.x ? cells.x.indexOf(place) : place]);
    parsets.act({ do: meta.gesture, first, second });
    document.querySelector("#matrix-body.wide")?.lastChild.scrollIntoView({ block: "nearest", behavior: "smooth" });
  }

  // A chart's point has its gesture as its custom data.
  function point(click) {
    const gesture = click?.points.find((point) => point.customdata)?.customdata;
    if (gesture) parsets.act(gesture);
  }

  Object.assign(((window.dash_clientside ??= {}).parsets ??= {}), { used, cell, point });

  const closeMenus = (except) =>
    document.querySelectorAll("details.menu[open]").forEach((menu) => (menu.open = menu === except));

  document.addEventListener("click", (event) => {
    adding = parsets.adds(event);
    closeMenus(event.target.closest(".item") ? null : event.target.closest("details.menu"));
    // The gesture follows a moment later.
    if (event.target.closest("button, input, label")) parsets.working();
  }, true);

  document.addEventListener("keydown", (event) => {
    const key = event.key?.toLowerCase();
    // Dash gives the Tab key a hidden box instead, which screen readers are told to ignore.
    if (key === "tab") document.querySelectorAll(".choice-button").forEach((dropdown) => (dropdown.tabIndex = 0));
    if (key === "enter") parsets.working();
    if (key === "escape") {
      const open = document.querySelector("details.menu[open]");
      open?.firstChild.focus();
      if (open) closeMenus();
      else document.querySelector(".modal-header .button")?.click();
    }
    const typing = event.target.matches("input:not([type=checkbox]), .modal, .modal *");
    if ((event.ctrlKey || event.metaKey) && !typing && (key === "z" || key === "y")) {
      event.preventDefault();
      // Dash reports a click after a timer. The key waits as long, so that it can't overtake one.
      parsets.working();
      setTimeout(() => parsets.act({ do: key === "y" || event.shiftKey ? "redo" : "undo" }));
    }
  });

  document.addEventListener("focusin", ({ target }) => (focused = target));

  addEventListener("parsets:drawn", () => {
    // Redrawing can replace the control that has the keyboard. Its successor gets it back.
    if (focused?.id && !focused.isConnected && document.activeElement === document.body) {
      document.getElementById(focused.id)?.focus({ preventScroll: true });
    }
    const open = document.querySelector(".section-title[aria-expanded=true]");
    if (open?.id !== section) open?.parentElement.scrollIntoView({ block: "nearest" });
    section = open?.id;
    const current = document.querySelector(".tab[aria-current=true]")?.textContent ?? document.body.dataset.place;
    if (tab && current !== tab) scrollTo({ top: 0, behavior: "instant" });
    tab = current;
  });
})();

// Opens and closes the list under a filter. The other end is dashboard/ui/filters/listing.py.
(() => {
  const parsets = (window.parsets ??= {});
  let open = null; // the dimension whose list is open

  const dash = () => window.dash_clientside;
  const popup = () => document.getElementById("filter-list-panel");
  const slicers = () => [...document.querySelectorAll("[data-slicer]")];
  const opener = () => slicers().find((slicer) => slicer.dataset.slicer === open);

  // A new filter's button will stand where the dropdown that adds it stands now.
  function place() {
    slicers().forEach((slicer) => (slicer.ariaExpanded = slicer === opener()));
    if (open === null) return;
    const anchor = opener()?.parentElement ?? document.getElementById("add-filter-holder");
    popup().style.setProperty("--left", `${anchor.offsetLeft}px`);
    popup().style.top = `${anchor.offsetTop + anchor.offsetHeight + 4}px`;
  }

  function close(giveFocus = false) {
    if (open === null) return;
    if (giveFocus) opener()?.focus();
    open = null;
    dash().set_props("filter-list-panel", { hidden: true });
    place();
  }

  function openList(_, added) {
    // As the bar is drawn, a click can lose its count, or come together with the emptied dropdown.
    const click = dash().callback_context.triggered.findLast(({ prop_id: id }) => id.endsWith(".n_clicks"));
    const dimension = click ? JSON.parse(click.prop_id.replace(/\.n_clicks$/, "")).slicer : added;
    if (!dimension) return;
    if (dimension === open) return close();
    open = dimension;
    place();
    dash().set_props("filter-body", { hidden: true });
    dash().set_props("filter-list-panel", { hidden: false });
    dash().set_props("filter-search", { value: "" });
    dash().set_props("filter-open", { data: { dimension, after: parsets.unanswered() } });
    // Later than the dropdown that adds a filter takes the keyboard back.
    setTimeout(() => open === dimension && document.getElementById("filter-search").focus(), 50);
  }

  // Counts from before the gestures that preceded the opening are never shown.
  const showList = ({ fixed, applied }, { dimension, after }) => fixed.dimension !== dimension || applied < after;

  Object.assign(((window.dash_clientside ??= {}).parsets ??= {}), { openList, showList });

  const outside = (element) => !element.closest("#filter-list-panel, [data-slicer], #add-filter-holder");
  document.addEventListener("pointerdown", ({ target }) => (outside(target) || target.closest("#add-filter")) && close(), true);
  document.addEventListener("keyup", ({ key, target }) => key === "Tab" && !target.closest("#filter-list-panel") && close(true));
  document.addEventListener("keydown", ({ key }) => key === "Escape" && close(true));
  addEventListener("popstate", () => close());
  addEventListener("parsets:drawn", () => open !== null && !opener() ? close() : place());
})();

// The sidebar sticks below the bar, however many lines its filters take.
addEventListener("parsets:drawn", () => {
  const follow = ([{ target }]) => document.body.style.setProperty("--filter-lines", `${target.offsetHeight}px`);
  new ResizeObserver(follow).observe(document.getElementById("filters-panel"));
}, { once: true });

// Dash calls its checklist a listbox, whose options may hold no checkboxes. Screen readers would skip them.
addEventListener("parsets:drawn", () => {
  const list = document.getElementById("filter-ticks");
  Object.assign(list, { role: "group", ariaLabel: "Categories" });
  for (const label of list.querySelectorAll("label")) Object.assign(label, { role: null, ariaSelected: null });
});

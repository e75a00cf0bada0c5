// All that the scripts use of Dash, plotly.js and AG Grid beyond what those document.
// tests/browser/test_internals.py checks each use. Dash loads the assets in alphabetical order, so
// a script whose name comes earlier can call these only from its functions.
(() => {
  const parsets = (window.parsets ??= {});
  const PLOT = ".js-plotly-plot";

  const dash = {
    DROPDOWN_VALUE: ".dash-dropdown-value",

    isCallbackRunning: () => Boolean(document.querySelector("._dash-loading-callback")),
    isGraphDrawing: (holder) => Boolean(holder?.querySelector(".dash-graph--pending")),
    isAnyDropdownOpen: () => Boolean(document.querySelector(".dash-dropdown-content")),

    // Dash calls this after every callback. See dashboard/ui/internals.py.
    reportCallback({ inputs: [firstInput], clientside_function: clientsideFunction }, { error, data }) {
      if (!clientsideFunction) parsets.resolved({ inputId: firstInput.id, error, outputs: data });
    },
  };

  const plotly = {
    // A plot is the element that has Plotly's `data`, `layout` and events.
    plotAround: (element) => element.closest?.(PLOT),
    plotIn: (holder) => holder?.querySelector(PLOT),
    // The SVG group of the first scatter trace that has text.
    textTraceIn: (plot) => plot.querySelector(".scatterlayer .textpoint")?.closest(".trace"),
  };

  const parcats = {
    contains: (shape) => Boolean(shape.closest(".parcats")),
    isRibbon: (shape) => shape.matches(".parcats .path"),
    isCategory: (shape) => shape.matches(".parcats :is(.catrect, .bandrect)"),
    isAxisTitle: (shape) => shape.matches(".dimlabel"),

    // The index of the ribbon's first row in the trace.
    rowOfRibbon: (shape) => shape.__data__.model.valueInds[0],
    axisOfTitle: (shape) => shape.__data__.model.dimensionInd,
    categoryOf(shape) {
      const { dimensionInd: axis, categoryValue: code } = shape.closest("g.category").__data__.model;
      return { axis, code };
    },

    // What a plotly_hover event is about: a category for each axis's index, and a ribbon's `color`.
    hoveredIn: (event) => event.constraints,
  };

  const grid = {
    CELL: ".ag-cell",
    CELL_VALUE: ".ag-cell-value",
    GROUP_HEADING: ".ag-header-group-text",
    ROW: ".ag-row",
  };

  parsets.internals = { dash, plotly, parcats, grid };
})();

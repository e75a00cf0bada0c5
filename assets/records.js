// Keeps the order of the Records grid and that of the view alike. See dashboard/ui/records.py.
(() => {
  const parsets = (window.parsets ??= {});

  (window.dashAgGridFunctions ??= {}).recordsSorted = ({ api, source }) => {
    if (source !== "uiColumnSorted") return;
    const order = api
      .getColumnState()
      .filter(({ sort }) => sort)
      .sort((a, b) => a.sortIndex - b.sortIndex)
      .map(({ colId, sort }) => ({ column: api.getColumnDef(colId).context.column, descending: sort === "desc" }));
    parsets.act({ do: "sort_records", order });
  };

  ((window.dash_clientside ??= {}).parsets ??= {}).showRecordOrder = async (state, [id]) => {
    // A later sort may be on its way to the server.
    if (!id || !state || parsets.editing()) return;
    // A grid that is gone before it is ready has no order to show.
    const api = await window.dash_ag_grid.getApiAsync(id).catch(() => null);
    if (api && !api.isDestroyed()) api.applyColumnState({ state, defaultState: { sort: null } });
  };
})();

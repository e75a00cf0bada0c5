// Paints the Tables tab's cells from what dashboard/ui/tables/grid.py gives. Text stays text.
(() => {
  const parsets = (window.parsets ??= {});
  const span = (className, ...children) => window.React.createElement("span", { className }, ...children);
  const MAX_LETTERS = 6;
  const TONES = { 1: "above", "-1": "below" };

  Object.assign((window.dashAgGridComponentFunctions ??= {}), {
    TableTitle: ({ data }) =>
      window.React.createElement("span", { className: "table-title", role: "gridcell" }, span("question", data.label), " ", span("aside", data.note)),
    TableHeading: ({ displayName, column }) =>
      span("table-heading", span("label", displayName), span("letter", column.getColDef().context.letter)),
    TableCell({ data, colDef: { context: { index: i } } }) {
      const letters = data.letters?.[i] ?? "";
      // The tooltip names them all.
      const shown = letters.length > MAX_LETTERS ? `${letters.slice(0, MAX_LETTERS - 2).replace(/ \S*$/, "")}…` : letters;
      const marks = (data.small?.[i] ? "*" : "") + shown;
      return span(`table-cell ${TONES[data.tones?.[i]] ?? ""}`, span("figure", data.texts?.[i]), span("letters", marks));
    },
  });

  function sentence({ data, colDef, api }) {
    const i = colDef.context.index;
    const small = data.small?.[i] ? " The base is too small to test." : "";
    if (!data.what || data.texts[i] === "–") return small.trim();
    const columns = api.getColumns().map((column) => column.getColDef());
    const letters = data.letters[i].split(colDef.context.gap);
    const beaten = columns.filter(({ context }) => context?.letter && letters.includes(context.letter));
    return [
      `${colDef.headerName}: ${data.what} is ${(data.figures ?? data.texts)[i]}`,
      data.ranges[i] ? ` (95% interval ${data.ranges[i]})` : "",
      `, on a base of ${data.bases[i]}.`,
      beaten.length ? ` That is higher than ${new Intl.ListFormat("en").format(beaten.map((c) => c.headerName))}.` : "",
      data.tones[i] ? ` It is ${TONES[data.tones[i]]} the rest.` : "",
      small,
    ].join("");
  }

  function open(row, column) {
    if (row?.rule && column) parsets.act({ do: "open_cell", rule: [...(column.context?.rule ?? []), ...row.rule] });
  }

  Object.assign((window.dashAgGridFunctions ??= {}), {
    tableTip: sentence,
    tableKey: ({ event, data, colDef }) => event.key === "Enter" && open(data, colDef),
  });

  ((window.dash_clientside ??= {}).parsets ??= {}).tableCell = ([cell], [rows], [groups]) => {
    const columns = groups?.flatMap((group) => group.children);
    if (cell) open(rows[cell.rowIndex], columns.find(({ colId }) => colId === cell.colId));
  };
})();

// Starts a backtest's page.

function skillTable(data) {
  const ratio = (value) => el("b", { class: value > 1 && "worse" }, number(value, 2));
  const columns = COUNTS.filter((target) => data.figures[`${target}_forecasts`].some(known)).flatMap(
    (target) => {
      const column = (label, figure, cell) => {
        const key = (row) => data.figures[`${target}_${figure}`][row];
        return {
          label: say(`backtest.${label}`, { target: say(`target.${target}`) }),
          key,
          cell: (row) => cell(key(row)),
        };
      };
      return [
        column("ratio", "log_vs_flat", ratio),
        column("covered_50", "covered_50", percent),
        column("covered_90", "covered_90", percent),
      ];
    },
  );
  return regionTable(data, columns, { sortBy: columns[0] });
}

startPage({
  overview(root, data) {
    if (data.codes.length) fill(slot(root, "table"), skillTable(data));
  },
  region: (data, row) => [
    el("div.region-name", el("h2", nameOf(data, row))),
    row < data.track.drawn.length ? trackSection(data, row) : el("p.warning", say("page.no_charts")),
  ],
});

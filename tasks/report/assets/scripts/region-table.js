// The columns of the run's table.

function runTable(data) {
  const { figures } = data;
  const column = (label, figure, cell) => ({
    label: say(label),
    key: (row) => figures[figure][row],
    cell: (row) => cell(regionOf(data, row)),
  });
  const forecast = (name) =>
    column(`table.${name}`, name, (region) =>
      el("span", { class: isModelled(region, name) && "modelled" }, countCell(region, name)),
    );
  const rEffColumn = column("figure.r_eff_short", "r_eff", rEffCell);
  const forecasts = ["cases", "deaths", "beds"].map(forecast);
  const columns = [
    rEffColumn,
    column("table.trend", "growth_rate", trendCell),
    { label: say("table.weeks"), cell: (row) => sparkline(data.weeks.at(row)) },
    column("table.last_week", "last_week", (region) => number(region.last_week)),
    figures.population.some(known) &&
      column("table.incidence", "incidence", (region) => number(region.incidence, 1)),
    ...forecasts,
    {
      label: say("table.status"),
      key: (row) => data.labels.status[row],
      cell: (row) => statusCell(data, regionOf(data, row)),
    },
  ];
  const sortBy = data.codes.length <= PAGE_ROWS ? rEffColumn : forecasts[0];
  return regionTable(data, columns.filter(Boolean), { sortBy, pinned: data.whole ?? data.featured });
}

function statusCell(data, region) {
  const why = translated(data, region.reason).split("; ")[0];
  return [statusBadge(region), !known(region.cases) && el("small.why", why)];
}

/** Weekly cases, on a scale that starts at zero. */
function sparkline(weeks) {
  const top = Math.max(1, ...weeks.filter(known));
  const points = [...weeks].flatMap((cases, week) =>
    known(cases) ? [[3 + 6 * week, 24 - (21 * cases) / top]] : [],
  );
  if (points.length < 2) return UNKNOWN;
  const shape = (tag, attributes, ...children) => {
    const node = document.createElementNS("http://www.w3.org/2000/svg", tag);
    for (const [name, value] of Object.entries(attributes)) node.setAttribute(name, value);
    return fill(node, children);
  };
  const [cx, cy] = points.at(-1);
  const area = shape("polygon", { points: [[points[0][0], 24], ...points, [cx, 24]].join(" ") });
  const line = shape("polyline", { points: points.join(" ") });
  return shape(
    "svg",
    { class: "sparkline", viewBox: "0 0 72 26", "aria-hidden": true },
    area,
    line,
    shape("circle", { cx, cy, r: 2 }),
  );
}

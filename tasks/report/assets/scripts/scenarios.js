// Published scenarios: dashed, in a frame of their own, so that nobody takes them for the forecast.

function scenarioSection(data, row) {
  const scenarios = data.scenarios.find((each) => each.row === row);
  if (!scenarios) return null;
  const host = el("div");
  const show = (target) => fill(host, scenarioChart(data, row, scenarios, target));
  show(BEDS);
  return el(
    "section.scenarios",
    el("h2", say("scenario.title")),
    el("p", el("b", say("scenario.caution"))),
    el(
      "p.controls",
      choice(
        TARGETS.map((name, target) => [target, say(`target.${name}`)]),
        BEDS,
        show,
      ),
    ),
    host,
  );
}

function scenarioChart(data, row, { names, medians }, target) {
  const { first, origin } = data.days;
  const x = shownDays(data, row, RECENT_DAYS, origin + medians.shape[2] - 1);
  const [low, , median, , high] = data.fans
    .at(row, target)
    .rows()
    .map((values) => onDays(x, values, origin));
  const capacity = target === BEDS ? data.figures.bed_capacity[row] : NaN;
  const whatIfs = names.map((name, i) => ({
    values: onDays(x, medians.at(i, target), origin),
    colour: [COLOURS.guide, ...PALETTE.slice(2)][i % (PALETTE.length - 1)],
    dash: [7, 4],
    label: translated(data, name),
  }));
  const lines = [
    {
      values: onDays(x, data.history.at(row, target), first),
      colour: COLOURS.ink,
      width: 1.25,
      label: say("chart.observed"),
    },
    { values: median, colour: COLOURS.forecast, width: 2.5, label: say("scenario.forecast") },
    ...whatIfs,
    {
      values: x.map(() => capacity),
      colour: COLOURS.ink,
      width: 1,
      dash: [2, 3],
      label: say("chart.capacity"),
    },
  ].filter((line) => line.values.some(known));
  return chart({
    title: say(`chart.${TARGETS[target]}`),
    x,
    anchor: origin,
    tall: true,
    ceiling: 1.5 * highest(...lines.map((line) => line.values)),
    lines,
    bands: [{ low, high, colour: COLOURS.range90 }],
    describe: (i) => [
      fullDay(x[i]),
      ...whatIfs.map(({ label, values }) => known(values[i]) && [label, rounded(values[i])]),
    ],
  });
}

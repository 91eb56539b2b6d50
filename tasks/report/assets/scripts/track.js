// One region's earlier forecasts against what happened.

const TARGETS = ["cases", "deaths", "hospital_beds"];
const COUNTS = TARGETS.slice(0, 2);

function trackSection({ track }, row) {
  const heading = el("h2", say("track.title"));
  const [cases, deaths] = track.outcomes.at(row).rows();
  const outcomes = cases.map((count, i) => count + deaths[i]);
  const n = outcomes.reduce((sum, count) => sum + count);
  if (!n) return el("section.track", heading, el("p", say("track.none")));

  const drawn = track.drawn.at(row);
  const horizons = upTo(drawn.shape[1]).filter((horizon) =>
    COUNTS.some((_, target) => drawn.at(target, horizon, 0).some(known)),
  );
  const charts = el("div.columns");
  const show = (horizon) =>
    fill(
      charts,
      COUNTS.map((_, target) => trackChart(track, drawn.at(target), target, horizon)),
    );
  const shares = {
    in_50: percent(outcomes[2] / n),
    in_90: percent((outcomes[1] + outcomes[2] + outcomes[3]) / n),
  };
  const first = horizons.includes(1) ? 1 : horizons[0]; // part of week 1 is known when it is forecast
  show(first);
  return el(
    "section.track",
    heading,
    el("p", say("track.summary", { n, ...shares })),
    el(
      "p.controls",
      choice(
        horizons.map((horizon) => [horizon, say("track.horizon", { n: horizon + 1 })]),
        first,
        show,
      ),
    ),
    charts,
    el("p.note", say("track.weeks")),
  );
}

function trackChart(track, byHorizon, target, horizon) {
  const outcome = (week) =>
    byHorizon
      .rows()
      .map((each) => each.at(0)[week])
      .find(known) ?? NaN;
  const scored = upTo(byHorizon.shape[2]).filter((week) => known(outcome(week)));
  const weeks = scored.length ? daysBetween(scored[0], scored.at(-1)) : [];
  const [, median, low, high, made] = byHorizon
    .at(horizon)
    .rows()
    .map((values) => onDays(weeks, values, 0));
  const observed = weeks.map(outcome);
  const x = weeks.map((week) => track.first_week_end + 7 * week);
  return chart({
    title: say("track.chart", { target: say(`target.${COUNTS[target]}`) }),
    x,
    anchor: track.first_week_end,
    margin: 3,
    lines: [
      { values: high, width: 0 },
      { values: median, colour: COLOURS.forecast, width: 0, dots: 7, label: say("track.forecast") },
      { values: observed, colour: COLOURS.ink, width: 1.5, dots: 5, label: say("track.observed") },
    ],
    annotate: (plot) => drawRanges(plot, x, low, high),
    describe: (i) => [
      `${say("track.week_end")} ${fullDay(x[i])}`,
      known(observed[i]) && [say("track.observed"), number(observed[i])],
      ...(known(median[i]) ? forecastRows(median[i], low[i], high[i]) : []),
      known(made[i]) && [say("track.made"), fullDay(made[i])],
    ],
  });
}

/** Each range is a bar of its own, since each comes from a different forecast. */
function drawRanges(plot, x, low, high) {
  const width = Math.min(14 * uPlot.pxRatio, (0.7 * plot.bbox.width) / x.length);
  plot.ctx.save();
  plot.ctx.fillStyle = COLOURS.range50;
  x.forEach((day, i) => {
    if (!known(low[i])) return;
    const [top, bottom] = [high[i], low[i]].map((value) => plot.valToPos(value, "y", true));
    plot.ctx.fillRect(plot.valToPos(day, "x", true) - width / 2, top, width, bottom - top);
  });
  plot.ctx.restore();
}

function forecastRows(median, low, high, inner) {
  const text = (value) => rounded(value, digitsFor(median, low, high));
  return [
    [say("chart.median"), text(median)],
    inner && [say("chart.range_50"), inner.map(text).join("–")],
    [say("chart.range_90"), [low, high].map(text).join("–")],
  ];
}

// A region's charts over time: observations joined to the forecast, and R_eff.

const RECENT_DAYS = 70;
const LONGEST_JOIN = 21; // days from the last observation to the forecast
const BEDS = TARGETS.indexOf("hospital_beds");
const R_EFF = TARGETS.length; // its place in the history

/** [{ target, day, reported, why }], in order of date. */
function adjustmentsOf(data, row) {
  const [regions, targets, days, reported, whys] = data.adjustments.rows.rows();
  const own = upTo(regions.length).filter((i) => regions[i] === row);
  const why = data.adjustments.whys.map((english) => translated(data, english));
  return own.map((i) => ({ target: targets[i], day: days[i], reported: reported[i], why: why[whys[i]] }));
}

const observedText = (value) =>
  number(value, value < 10 && Math.abs(value - Math.round(value)) >= 0.05 ? 1 : 0);

/** From the first day with cases, or `span` days before the last report if that is later. */
function shownDays(data, row, span, last) {
  const { first, origin } = data.days;
  const begins = first + Math.max(0, data.history.at(row, 0).findIndex(known));
  const ends = data.figures.data_through[row] || origin;
  return daysBetween(Math.min(Math.max(begins, ends - span), origin - 1), last);
}

function fanChart(data, row, target, { span = RECENT_DAYS, log = false, members = false, title } = {}) {
  const { first, origin, last } = data.days;
  const hasForecast = known(data.figures.cases[row]);
  const x = shownDays(data, row, span, hasForecast ? last : origin - 1);
  const observed = onDays(x, data.history.at(row, target), first);
  const lastSeen = observed.findLastIndex(known);
  const joinAt = hasForecast && origin - x[lastSeen] <= LONGEST_JOIN ? lastSeen : -1;
  const forecast = (values) =>
    onDays(x, values, origin).map((value, i) => (i === joinAt ? observed[i] : value));
  const [low90, low50, median, high50, high90] = data.fans.at(row, target).rows().map(forecast);
  const adjusted = new Map(
    adjustmentsOf(data, row)
      .filter((each) => each.target === target)
      .map((each) => [each.day, each]),
  );
  // A day that was left out has no value of its own, and is marked level with the last one that has.
  const marks = x.map((day, i) =>
    adjusted.has(day) ? [observed[i], observed[lastSeen], 0].find(known) : NaN,
  );
  const paths = members && hasForecast ? data.members.at(row, target).rows() : [];
  const capacity = target === BEDS ? data.figures.bed_capacity[row] : NaN;
  const modelled = isModelled(regionOf(data, row), ["cases", "deaths", "beds"][target]);

  const lines = [
    observed.some(known) && {
      values: observed,
      colour: COLOURS.ink,
      width: 1.25,
      dots: x.length < 120 ? 3 : 0,
      label: say("chart.observed"),
    },
    ...paths.map((path, i) => ({
      values: onDays(x, path, origin),
      colour: COLOURS.member,
      width: 1,
      label: !i && say("chart.members"),
    })),
    hasForecast && {
      values: median,
      colour: COLOURS.forecast,
      width: 2.5,
      spanGaps: true,
      label: say("chart.median"),
    },
    marks.some(known) && {
      values: marks,
      colour: COLOURS.adjusted,
      width: 0,
      dots: x.length < 240 ? 7 : 4,
      ring: true,
      label: say("chart.adjusted"),
    },
    known(capacity) && {
      values: x.map(() => capacity),
      colour: COLOURS.capacity,
      dash: [6, 4],
      label: say("chart.capacity"),
    },
  ];
  // The far end of the 90% range can be so high that it would flatten all the rest.
  const ceiling = log
    ? Infinity
    : Math.max(
        5,
        1.2 * highest(high50, ...lines.filter(Boolean).map((line) => line.values)),
        2 * highest(observed, median),
      );
  const bands = [
    {
      low: low90,
      high: high90,
      colour: COLOURS.range90,
      label: say(highest(high90) > ceiling ? "chart.range_90_cut" : "chart.range_90"),
    },
    { low: low50, high: high50, colour: COLOURS.range50, label: say("chart.range_50") },
  ];
  return chart({
    title: [title, say(`chart.${TARGETS[target]}`) + (modelled ? ` (${say("chart.modelled_only")})` : "")]
      .filter(Boolean)
      .join(" · "),
    x,
    anchor: origin,
    log,
    ceiling,
    lines: lines.filter(Boolean),
    bands: hasForecast ? bands : [],
    describe: (i) => [
      fullDay(x[i]),
      known(observed[i]) && [say("chart.observed"), observedText(observed[i])],
      adjusted.has(x[i]) && [
        `${say("chart.reported")} (${adjusted.get(x[i]).why})`,
        number(adjusted.get(x[i]).reported),
      ],
      ...(x[i] >= origin ? forecastRows(median[i], low90[i], high90[i], [low50[i], high50[i]]) : []),
    ],
  });
}

function rEffChart(data, row, { span }) {
  const x = shownDays(data, row, span, data.days.origin - 1);
  const values = onDays(x, data.history.at(row, R_EFF), data.days.first);
  return chart({
    title: say("chart.r_eff"),
    x,
    anchor: data.days.origin,
    around: 1,
    lines: [
      { values: x.map(() => 1), colour: COLOURS.guide, width: 1.5, dash: [6, 4], guide: true },
      {
        values,
        colour: COLOURS.ink,
        dots: values.filter(known).length < 15 ? 4 : 0,
        label: say("chart.estimate"),
      },
    ],
    describe: (i) => [fullDay(x[i]), known(values[i]) && [subscripts("R_eff"), number(values[i], 2)]],
  });
}

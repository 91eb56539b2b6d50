// The parts of a region's page that are words and numbers.

const LISTED_ADJUSTMENTS = 60;

function regionCards(data, region) {
  const week = weekFrom(data.days.origin);
  const card = (label, ...value) => el("div", el("dt", subscripts(label)), el("dd", value));
  const forecast = (name, label) =>
    card(label + (isModelled(region, name) ? "*" : ""), countCell(region, name));
  const incidence =
    known(region.incidence) && el("small", say("figure.per_100k", { value: number(region.incidence, 1) }));
  const anyModelled = isModelled(region, "deaths") || isModelled(region, "beds");
  return [
    el(
      "dl.cards.wide",
      card(say("figure.last_week"), el("b", number(region.last_week)), incidence),
      card(say("figure.r_eff"), rEffCell(region)),
      card(say("table.trend"), trendCell(region)),
      forecast("cases", say("figure.cases", week)),
      forecast("deaths", say("figure.deaths", week)),
      forecast("beds", say("figure.beds", { date: dayText(data.days.beds) })),
    ),
    el("p.note", say("figure.ranges"), " ", anyModelled && say("figure.modelled")),
  ];
}

function caveatsOf(data, region) {
  const caveats = [
    translated(data, region.reason),
    region.calibration === "default" && say("region.default_calibration"),
  ];
  const text = caveats.filter(Boolean).join("; ");
  return text
    ? el(
        region.status === "ok" ? "p.caveats" : "p.caveats.warning",
        el("b", say("region.caveats")),
        ` ${text}.`,
      )
    : null;
}

function capacityOf(data, region) {
  if (!known(region.bed_capacity)) return null;
  const { capacity_percent: n, capacity_possible: possible, capacity_likely: likely } = region;
  const values = { n, date: dayText(region.capacity_riskiest), last: dayText(data.days.last) };
  const sentences = [
    region.last_beds > region.bed_capacity && say("capacity.already", { n: region.last_beds }),
    say(`capacity.${!known(n) ? "unknown" : !known(possible) ? "low" : n > 95 ? "high" : "chance"}`, values),
    known(possible) && possible !== likely && say("capacity.possible", { date: dayText(possible) }),
    known(likely) && say("capacity.likely", { date: dayText(likely) }),
    isModelled(region, "beds") && say("capacity.modelled"),
  ];
  return el(
    known(possible) ? "div.capacity.warning.beds" : "div.capacity",
    el("b", `${say("capacity.title", { n: region.bed_capacity })}. `),
    sentences.filter(Boolean).join(" "),
    known(n) && el("p.note", say("capacity.note", values)),
  );
}

function changesOf(data, region) {
  if (!region.changed_values) return null;
  const week = {
    date: dayText(data.days.compared_week_end),
    old: rounded(region.old_week, 3),
    new: rounded(region.new_week, 3),
  };
  const r = { old: number(region.old_r_eff, 2), new: number(region.r_eff, 2) };
  const sentences = [
    say("changes.region_inputs", { n: region.changed_values }),
    known(region.old_r_eff) && r.old !== r.new && say("changes.region_r_eff", r),
    week.old !== week.new && say("changes.region_week", week),
    week.old !== week.new && !data.is_revision && say("changes.also_new_days"),
  ];
  const title = say(data.is_revision ? "changes.revision_title" : "changes.release_title");
  return el("section.changes", el("h2", title), el("p", subscripts(sentences.filter(Boolean).join(" "))));
}

function weeklySection(data, row, region) {
  if (!known(region.cases)) return null;
  const weekly = data.weekly.at(row);
  const rows = upTo(weekly.shape[1]).map((week) => {
    const { from, to } = weekFrom(data.days.week_end + 7 * week - 6);
    return [
      `${from}${from.length > 2 ? " – " : "–"}${to}`,
      ...COUNTS.map((_, target) => ranged(estimate(...weekly.at(target, week)))),
    ];
  });
  const heads = [
    say("region.week"),
    say("target.cases"),
    say("target.deaths") + (isModelled(region, "deaths") ? "*" : ""),
  ];
  return el("section.weekly", el("h2", say("region.weekly")), plainTable(heads, rows));
}

function adjustmentList(data, row) {
  const all = adjustmentsOf(data, row);
  if (!all.length) return null;
  const rows = all
    .slice(-LISTED_ADJUSTMENTS)
    .reverse()
    .map(({ target, day, reported, why }) => {
      const used = data.history.at(row, target)[day - data.days.first];
      return [fullDay(day), say(`target.${TARGETS[target]}`), number(reported), observedText(used), why];
    });
  return el(
    "details.adjustments",
    el("summary", say("region.adjusted", { n: all.length })),
    plainTable(
      ["region.date", "changes.value", "chart.reported", "region.used", "region.why"].map((key) => say(key)),
      rows,
    ),
    all.length > rows.length && el("p.note", say("region.adjusted_latest", { n: rows.length })),
  );
}

// A region's own page.

const chartSettings = { span: RECENT_DAYS, log: false, members: false }; // kept from one region to the next

function regionPage(data, row) {
  const region = regionOf(data, row);
  const about = [
    data.codes[row] !== nameOf(data, row) && data.codes[row],
    known(region.population) && say("region.population", { n: rounded(region.population, 3) }),
    known(region.data_through) && say("run.data_through", { date: fullDay(region.data_through) }),
  ];
  const summary = [
    el("div.region-name", el("h2", nameOf(data, row)), region.status !== "ok" && statusBadge(region)),
    el("p.covers", about.filter(Boolean).join(" · ")),
    known(region.cases) && regionCards(data, region),
    caveatsOf(data, region),
    capacityOf(data, region),
  ];
  if (row >= data.fans.length)
    return [summary, el("p.warning", say("page.no_charts")), changesOf(data, region)];
  return [
    summary,
    chartSection(data, row, region),
    scenarioSection(data, row),
    weeklySection(data, row, region),
    trackSection(data, row),
    changesOf(data, region),
  ];
}

function chartSection(data, row, region) {
  const charts = el("div.columns");
  const membersNote = el("p.note", subscripts(say("chart.members_note")));
  const hasMembers = row < data.members.length && known(region.cases);
  function update(changes) {
    Object.assign(chartSettings, changes);
    const settings = { ...chartSettings, members: chartSettings.members && hasMembers };
    fill(
      charts,
      TARGETS.map((_, target) => fanChart(data, row, target, settings)),
      rEffChart(data, row, settings),
    );
    membersNote.hidden = !settings.members;
  }

  const spans = [
    [RECENT_DAYS, say("chart.recent")],
    [183, say("chart.half_year")],
    [Infinity, say("chart.all")],
  ];
  const controls = [
    data.history.shape[2] > RECENT_DAYS && choice(spans, chartSettings.span, (span) => update({ span })),
    checkbox(say("chart.log"), chartSettings.log, (log) => update({ log })),
    hasMembers &&
      checkbox(say("chart.show_members", { n: data.members.shape[2] }), chartSettings.members, (members) =>
        update({ members }),
      ),
    row >= data.members.length && el("span.note", say("chart.no_members", { n: data.members.length })),
  ];
  update({});
  return el("section.charts", el("p.controls", controls), membersNote, charts, adjustmentList(data, row));
}

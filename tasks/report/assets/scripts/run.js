// Starts a run's report.

/** A page can be read long after it was made, so the data's age is judged now. */
function showFreshness(root, { days, stale_after_days }) {
  const n = today() - days.data_through;
  if (n > 0) slot(root, "age").textContent = ` (${say(n === 1 ? "run.yesterday" : "run.days_ago", { n })})`;
  if (n <= stale_after_days) return;
  Object.assign(slot(root, "stale"), {
    hidden: false,
    textContent: say("warning.stale", { date: fullDay(days.data_through), n }),
  });
}

function featuredChart(data) {
  const name = nameOf(data, data.featured);
  return [
    fanChart(data, data.featured, 0, { title: name }),
    el("p.more", regionLink(data, data.featured, say("chart.more", { name }))),
  ];
}

startPage({
  overview(root, data) {
    showFreshness(root, data);
    if (data.featured !== null) fill(slot(root, "featured"), featuredChart(data));
    fill(slot(root, "table"), runTable(data));
    fill(slot(root, "comparison"), comparisonSection(data));
  },
  region: regionPage,
});

// One region's figures, as the table and the region's page show them.

function regionOf(data, row) {
  const columns = Object.entries({ ...data.figures, ...data.labels });
  return Object.fromEntries(columns.map(([name, values]) => [name, values[row]]));
}

const translated = (data, english) => data.phrases[language.code].find(([phrase]) => phrase === english)[1];
const rEffCell = (region) => ranged(rEff(region.r_eff, region.r_eff_low, region.r_eff_high));
const countCell = (region, name) =>
  ranged(estimate(region[name], region[`${name}_low`], region[`${name}_high`]));
const isModelled = (region, name) => known(region[name]) && region[`${name}_observed`] === 0;

function trendCell(region) {
  const pace = say(`pace.${region.pace}`, { n: region.pace_days });
  return [el(`span.${region.trend}`, say(`trend.${region.trend}`)), " ", el("small.pace", pace)];
}

const statusBadge = (region) => el(`span.status.${region.status}`, say(`status.${region.status}`));

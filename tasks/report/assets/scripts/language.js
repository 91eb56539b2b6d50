// Words, numbers and dates in the chosen language. The rules are those of language.py.

const DAY_MS = 86400000;
const UNKNOWN = "–";
const language = { code: "en", words: {} };

function say(key, values = {}) {
  const [section, name] = key.split(".");
  return language.words[section][name].replace(/\{(\w+)(?::([^}]*))?\}/g, (_, field, forms) => {
    const value = values[field];
    if (forms) return forms.split("|")[pluralForm(value)];
    return typeof value === "string" ? value : number(value);
  });
}

function pluralForm(n) {
  return { one: 0, few: 1, other: 1, many: 2 }[new Intl.PluralRules(language.code).select(Math.round(n))];
}

function number(value, decimals = 0) {
  if (!known(value)) return UNKNOWN;
  const { thousands, decimal } = language.words.format;
  const [whole, fraction] = (Math.round(value * 10 ** decimals) / 10 ** decimals)
    .toFixed(decimals)
    .split(".");
  return (
    whole.replace(/\B(?=(\d{3})+$)/g, thousands).replace("-", "−") + (fraction ? decimal + fraction : "")
  );
}

const rounded = (value, digits = 2) =>
  number(value >= 10 ** digits ? Number(value.toPrecision(digits)) : value);
const percent = (share) => (known(share) ? `${number(100 * share)}%` : UNKNOWN);
const digitsFor = (median, low, high) => (high - low < 0.2 * median ? 3 : 2);

function estimate(median, low, high) {
  return [median, low, high].map((value) => rounded(value, digitsFor(median, low, high)));
}

function rEff(value, low, high) {
  return [value, low, high].map((each) => number(each, high - low > 0.5 ? 1 : 2));
}

const ranged = ([middle, low, high]) => [
  el("b", middle),
  low !== UNKNOWN && [" ", el("small", `${low}–${high}`)],
];

function dayText(day, { year = false, short = false } = {}) {
  const date = new Date(day * DAY_MS);
  const month = language.words.format[short ? "short_months" : "months"][date.getUTCMonth()];
  return `${date.getUTCDate()}\u00a0${month}${year ? ` ${date.getUTCFullYear()}` : ""}`;
}

const fullDay = (day) => dayText(day, { year: true });

/** The seven days from `first`, with a month that both ends share named once. */
function weekFrom(first) {
  const [start, end] = [first, first + 6].map((day) => dayText(day).split("\u00a0"));
  return { from: start[1] === end[1] ? start[0] : start.join("\u00a0"), to: end.join("\u00a0") };
}

function today() {
  const now = new Date();
  return Date.UTC(now.getFullYear(), now.getMonth(), now.getDate()) / DAY_MS;
}

"""Words, numbers and dates in one language. `language.js` does the same for what scripts write."""

import math
import re
import tomllib
from datetime import date, timedelta
from functools import cache
from importlib.resources import files
from typing import Any

from tasks.report.rows import EPOCH, day_number

UNKNOWN = "–"
FIELD = re.compile(r"\{(\w+)(?::([^}]*))?\}")  # {name}, or {n:day|days} for the form that n takes
PHRASE_FIELDS = {"n": r"\d+", "m": r"\d+", "date": r"\d{4}-\d\d-\d\d", "text": ".+?", "more": ".+"}
NARROW_RANGE = 0.2  # of the median: such a range earns a third significant digit
WIDE_R_EFF = 0.5  # such an interval loses the second decimal


class Language:
    def __init__(self, code: str) -> None:
        self.code = code
        self.words: dict[str, Any] = tomllib.loads(
            files("tasks.report").joinpath("locales", f"{code}.toml").read_text("utf-8")
        )
        self.phrases: dict[str, str] = self.words.pop("phrases", {})

    def say(self, key: str, **values: object) -> str:
        section, name = key.split(".")
        return self._filled(self.words[section][name], values)

    def translate(self, english: str) -> str:
        """One of the pipeline's English phrases, or a list of them. What is not known stays as it is."""
        return "; ".join(map(self._translated, english.split("; ")))

    def number(self, value: float | None, decimals: int = 0) -> str:
        if value is None or not math.isfinite(value):
            return UNKNOWN
        scale, marks = 10**decimals, self.words["format"]
        text = f"{math.floor(value * scale + 0.5) / scale:,.{decimals}f}"
        return text.translate({ord(","): marks["thousands"], ord("."): marks["decimal"], ord("-"): "−"})

    def rounded(self, value: float | None, digits: int = 2) -> str:
        """To significant digits, and never finer than a whole number."""
        if value is None or not value >= 10**digits:
            return self.number(value)
        step = 10 ** (len(str(int(value))) - digits)
        return self.number(math.floor(value / step + 0.5) * step)

    def estimate(self, median: float | None, low: float, high: float) -> dict[str, str]:
        """A count and its range, with the digits that the range supports."""
        digits = 3 if median and high - low < NARROW_RANGE * median else 2
        values = {"median": median, "low": low, "high": high}
        return {name: self.rounded(value, digits) for name, value in values.items()}

    def r_eff(self, value: float | None, low: float | None, high: float | None) -> dict[str, str]:
        decimals = 1 if (high or 0) - (low or 0) > WIDE_R_EFF else 2
        values = {"median": value, "low": low, "high": high}
        return {name: self.number(value, decimals) for name, value in values.items()}

    def percent(self, share: float) -> str:
        return f"{self.number(100 * share)}%"

    def day(self, number: float, year: bool = True) -> str:
        day = EPOCH + timedelta(days=number)
        text = f"{day.day}\xa0{self.words['format']['months'][day.month - 1]}"
        return f"{text} {day.year}" if year else text

    def week(self, first: int) -> dict[str, str]:
        """The seven days from `first`, with a month that both ends share named once."""
        start, end = (self.day(day, year=False).split("\xa0") for day in (first, first + 6))
        return {"from": start[0] if start[1] == end[1] else "\xa0".join(start), "to": "\xa0".join(end)}

    def _filled(self, template: str, values: dict[str, Any]) -> str:
        def field(match: re.Match[str]) -> str:
            value = values[match[1]]
            if match[2]:
                return match[2].split("|")[self._plural(int(value))]
            return value if isinstance(value, str) else self.number(value)

        return FIELD.sub(field, template)

    def _plural(self, n: int) -> int:
        """English has one and other. Ukrainian has one (1, 21), few (2 to 4, 22) and many."""
        if self.code == "en":
            return int(n != 1)
        if 11 <= n % 100 <= 14:
            return 2
        return {1: 0, 2: 1, 3: 1, 4: 1}.get(n % 10, 2)

    def _translated(self, phrase: str) -> str:
        for english, own in self.phrases.items():
            if match := _pattern(english).fullmatch(phrase):
                return self._filled(own, {k: self._value(k, text) for k, text in match.groupdict().items()})
        return phrase

    def _value(self, field: str, text: str) -> str | int:
        if field == "date":
            return self.day(day_number(date.fromisoformat(text)))
        return int(text) if field in ("n", "m") else text


@cache
def languages() -> tuple[Language, ...]:
    return Language("en"), Language("uk")


@cache
def _pattern(english: str) -> re.Pattern[str]:
    fields = re.compile(r"\\\{(\w+)\\\}")
    return re.compile(fields.sub(lambda m: f"(?P<{m[1]}>{PHRASE_FIELDS[m[1]]})", re.escape(english)))

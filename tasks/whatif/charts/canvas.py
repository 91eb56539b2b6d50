"""The look that all charts share, and saving them."""

from collections.abc import Iterator
from contextlib import contextmanager
from datetime import date
from pathlib import Path
from typing import Any

import matplotlib
import numpy as np
from matplotlib.axes import Axes
from matplotlib.dates import AutoDateLocator, ConciseDateFormatter
from matplotlib.figure import Figure

# Okabe and Ito's palette, without its yellow, which is faint on white.
COLOURS = ("#0072B2", "#D55E00", "#009E73", "#CC79A7", "#E69F00", "#56B4E9")
GREY = "#555555"
_DASHES = ("-", "--", "-.", ":", (0, (5, 1, 1, 1, 1, 1)))
_STYLE: Any = {
    "text.parse_math": False,  # a name with $ in it is just text
    "axes.spines.top": False,
    "axes.spines.right": False,
    "axes.grid": True,
    "axes.axisbelow": True,
    "axes.titlelocation": "left",
    "axes.titlesize": "medium",
    "grid.color": "#e6e6e6",
    "legend.frameon": False,
}


@contextmanager
def chart(path: Path, title: str, panels: int, height: float) -> Iterator[tuple[Figure, list[Axes]]]:
    """Panels one above the other, saved on leaving. The file's ending sets its format."""
    with matplotlib.rc_context(_STYLE):
        figure = Figure(figsize=(9, height), layout="constrained")
        figure.suptitle(title, x=0.01, ha="left", fontweight="bold", wrap=True)
        axes = list(figure.subplots(panels, sharex=True, squeeze=False)[:, 0])
        yield figure, axes
        for panel in axes:
            if panel.get_yscale() == "linear":
                panel.set_ylim(bottom=0)
            panel.yaxis.set_major_formatter(lambda value, _: f"{value:,.10g}")
        figure.savefig(path, dpi=130)


def line_style(index: int) -> dict[str, Any]:
    return {
        "color": COLOURS[index % len(COLOURS)],
        "linestyle": _DASHES[index % len(_DASHES)],
        "linewidth": 1.8,
    }


def time_axis(axes: Axes, first_day: date | None, days: int) -> Any:
    """Label the axis, and give the positions of the days on it."""
    axes.margins(x=0.005)
    if first_day is None:
        axes.set_xlabel("Day")
        return np.arange(days)
    locator = AutoDateLocator()  # type: ignore[no-untyped-call]
    axes.xaxis.set_major_locator(locator)
    axes.xaxis.set_major_formatter(ConciseDateFormatter(locator))  # type: ignore[no-untyped-call]
    return np.datetime64(first_day) + np.arange(days)

"""Scores summed up: by target, horizon or region."""

from collections.abc import Sequence

import pandas as pd

from tasks.evaluation.scores import PARTS


def skill(scores: pd.DataFrame, by: Sequence[str]) -> pd.DataFrame:
    """Mean scores and coverage. `vs_flat` is the ratio of summed scores where the baseline has one too."""
    compared = scores["baseline_wis"].notna()
    scores = scores.assign(ours=scores["wis"].where(compared), log_ours=scores["log_wis"].where(compared))
    groups = scores.groupby(list(by), observed=True)
    sums = groups[["ours", "log_ours", "baseline_wis", "baseline_log_wis"]].sum()
    means = groups[[*PARTS, *(f"log_{part}" for part in PARTS), "covered_50", "covered_90"]].mean()
    return means.assign(
        forecasts=groups.size(),
        vs_flat=sums["ours"] / sums["baseline_wis"],
        log_vs_flat=sums["log_ours"] / sums["baseline_log_wis"],
    ).reset_index()

"""Scores of quantile forecasts, and the baseline that they are held against."""

"""Forecasts against what happened: scores, backtests and the hub export."""

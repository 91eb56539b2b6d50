"""The pages for people: a run's report and a backtest's, each one self-contained HTML file."""

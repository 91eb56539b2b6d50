"""The steps of a run, joining storage to numerics. Internal: not a public API."""

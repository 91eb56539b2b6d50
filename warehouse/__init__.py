"""Source readers, regions, the DuckDB store and published tables. Internal: not a public API."""

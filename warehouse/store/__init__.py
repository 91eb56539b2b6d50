"""Versioned observations in DuckDB."""

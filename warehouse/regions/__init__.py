"""Region codes, names and populations."""

"""From counts as reported to a regular daily series."""

"""Pure numerics: arrays and frozen dataclasses in and out. Internal: not a public API."""

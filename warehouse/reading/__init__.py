"""Bytes to tables: packaging, encodings, headers, numbers and dates, for every kind of input."""

"""Fitting a catalogue model to daily counts, with intervals."""

"""Readers of raw runs and chromatograms. ``reader`` picks one by the content."""

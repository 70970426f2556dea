"""Reads the feature tables of other programs."""

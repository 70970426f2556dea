"""Puts the runs of a table of areas on one scale, and removes their drift."""

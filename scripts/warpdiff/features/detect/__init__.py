"""Finds peaks in the pooled signal of all runs."""

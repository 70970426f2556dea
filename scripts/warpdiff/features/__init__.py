"""Finds regions in the pooled signal, measures them in every run, and groups them."""

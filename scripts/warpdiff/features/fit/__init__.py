"""Fits each compound's peak to every run, which gives the areas."""

"""Writes the results in the forms that other tools read."""

"""Readers of search engines' results."""

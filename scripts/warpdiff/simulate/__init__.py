"""Simulated studies with exact truth."""

"""Benchmarks: `make bench`, or `make bench ONLY="dtw reading"`."""

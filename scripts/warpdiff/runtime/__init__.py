"""Compiling, threads, progress, and where the package keeps its own files."""

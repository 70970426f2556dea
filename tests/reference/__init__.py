"""Slow, plain versions of the kernels."""

"""Readers and writers of every file that the workflow touches."""

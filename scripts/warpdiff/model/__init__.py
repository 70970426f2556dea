"""The types and array helpers that all stages share. Nothing here knows of files."""

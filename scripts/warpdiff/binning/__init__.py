"""From scans to sparse binned runs."""

"""Retention-time alignment. Every aligner gives one strictly increasing warp per run."""

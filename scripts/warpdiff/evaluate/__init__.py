"""Ground truth, and how well candidates recover it."""

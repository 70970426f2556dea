"""What the user sees while a study runs."""

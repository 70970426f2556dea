"""What a cohort gives beyond the test: panels, power, sets and checks of its runs."""

"""The settings, the sample sheet, and the plan of work that follows from them."""

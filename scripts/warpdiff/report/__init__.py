"""The figures and the report page."""

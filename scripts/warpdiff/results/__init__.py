"""What users are given: candidates, compounds, flags and exports."""

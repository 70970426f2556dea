"""What the steps of several rule files share."""

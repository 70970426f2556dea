"""The aligned signal: its tiles, its XICs, and the smoothing that the TVD chooses."""

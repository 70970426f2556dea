"""The aligned signal in tiles: its smoothing, Welch's spatial t and that statistic's summits."""

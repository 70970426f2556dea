"""The moderated t, a file for each stage. ``stages`` puts them in order."""

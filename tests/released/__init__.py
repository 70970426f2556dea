"""What the first release, d58fbd0, offered and wrote. Later releases must keep all of it."""

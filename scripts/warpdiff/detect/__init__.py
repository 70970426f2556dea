"""From aligned runs to ranked candidates."""

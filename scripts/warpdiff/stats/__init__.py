"""Statistics on a table of areas. Nothing here knows of m/z, time or raw signal."""

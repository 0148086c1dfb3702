"""A hub and its servers as separate commands, on any hosts."""

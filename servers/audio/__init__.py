"""Sound in and out of a call."""

"""A voice that speaks by choosing and joining pieces of someone's recordings."""

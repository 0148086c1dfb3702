"""Makes a voice from a speaker's recordings."""

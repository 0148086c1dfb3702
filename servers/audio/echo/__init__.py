"""Takes the system's own voice out of the microphone."""

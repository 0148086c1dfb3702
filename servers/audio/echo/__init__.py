"""Takes the system's own voice out of the microphone, and tells when the caller speaks."""

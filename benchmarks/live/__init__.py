"""Live calls to Pipecat and to Hubbub, timed at the caller's end."""

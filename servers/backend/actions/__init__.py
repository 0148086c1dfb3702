"""Does what a caller has agreed to in the user's own systems, exactly once."""

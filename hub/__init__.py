"""Frames, the wire format, the script language and the router. Knows nothing of speech."""

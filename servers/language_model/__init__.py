"""Models of what callers say, shared by the recognizer and the parser."""

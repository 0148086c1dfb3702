"""Finds the meaning in a caller's words: the parser contract, its engines, and the step that merges their readings."""

"""Turns what callers said in vain into a domain's examples and ways of asking."""

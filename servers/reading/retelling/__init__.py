"""Scores a story that a child tells in their own words."""

"""Placing calls: whom to call, when, and what came of it."""

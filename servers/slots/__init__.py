"""Slot types: the contract, and the built-in types beside it."""

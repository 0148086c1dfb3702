"""Turns replies into speech: the voice contract, its engines, and a store of the phrases already rendered."""

"""Makes the small models that ship, from the evaluation data. `make models` runs it all."""

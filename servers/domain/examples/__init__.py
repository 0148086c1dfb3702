"""The example sentences of a Learn: line."""

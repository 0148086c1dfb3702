"""A module for each family of parsers.

Its `run(data)` returns when the input is read or cleanly refused, and raises otherwise. `seeds()` are inputs to start
from, `WORDS` are pieces of the format for the mutator, and `MAX_BYTES` bounds a mutated input.
"""

NAMES = (
    "wire",
    "script",
    "grammar",
    "task",
    "table",
    "sip",
    "trunk",
    "rtp",
    "streams",
    "map_tags",
    "programme",
    "speech",
)

"""The earlier place of `read_count`."""

from servers.english.numbers import read_count

__all__ = ["read_count"]

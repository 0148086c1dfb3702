"""The earlier place of `servers.english.wordings`."""

from servers.english.wordings import respellings

__all__ = ["respellings"]

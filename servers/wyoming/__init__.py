"""Engines on other machines, reached by the Wyoming protocol. docs/reference/wyoming.md describes them."""

"""Tools for writing a domain: starting one, checking it, and testing its conversations."""

"""English between its written and spoken forms."""

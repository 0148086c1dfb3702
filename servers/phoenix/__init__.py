"""Phoenix grammars: reading them, matching their nets, and finding the best parse."""

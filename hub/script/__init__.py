"""The hub script language: its model, its reader, and the check against running servers."""

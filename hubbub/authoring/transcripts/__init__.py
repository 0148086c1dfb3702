"""Conversations written down as `hubbub chat` prints them, and running them as tests."""

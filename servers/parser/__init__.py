"""The Phoenix parser, on a domain's grammar."""

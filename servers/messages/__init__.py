"""The typed values that cross the hub, a module for each step of a turn: audio, hypotheses, meanings, acts, speech."""

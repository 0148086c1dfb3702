"""Chooses among decoders, and scores words, concepts and utterances."""

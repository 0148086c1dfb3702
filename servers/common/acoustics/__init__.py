"""PocketSphinx's acoustic models in NumPy: cepstra, likelihoods, alignment and adaptation."""

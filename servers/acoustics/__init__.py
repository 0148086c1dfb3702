"""Sound, and acoustic models of speech: samples, voice activity, cepstra, likelihoods, alignment and adaptation."""

"""Speech recognition: the contract of a recognizer, and two engines, the Sphinx decoder and Whisper."""

"""A recognizer for touch tones: keys in, words out."""

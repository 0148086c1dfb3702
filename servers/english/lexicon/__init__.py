"""Pronunciations, as ARPAbet phones. A vowel ending in 1 has the main stress."""

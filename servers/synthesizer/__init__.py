"""Speech from stored phrases, with a neural voice for those not yet stored."""

"""The models that are fetched from their publishers, and the folder that keeps them."""

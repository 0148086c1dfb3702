"""What is learned from a domain's examples and answers when it starts: sentence vectors, and classifiers on them."""

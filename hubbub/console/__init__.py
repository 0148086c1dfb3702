"""The call console: a page for reviewing logged calls, and the routes behind it."""

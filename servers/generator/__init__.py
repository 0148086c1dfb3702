"""Words for dialogue acts, from Jinja2 templates."""

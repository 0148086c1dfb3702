"""Alembic runs this on the connection that `open_store` hands it."""

from alembic import context

context.configure(connection=context.config.attributes["connection"], version_table="hubbub_version")
context.run_migrations()

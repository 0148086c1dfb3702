"""The readers' tables. They share the call log's database, so a change needs a migration in servers/storage."""

import sqlalchemy as sa

metadata = sa.MetaData()

# `id` is the name without its capitals. `version` is that of the row's format, here and in a reading.
readers = sa.Table(
    "hubbub_readers",
    metadata,
    sa.Column("id", sa.String(200), primary_key=True),
    sa.Column("name", sa.Text, nullable=False),
    sa.Column("version", sa.Integer, nullable=False),
    sa.Column("voice", sa.LargeBinary),
)

# A deleted reading's number is not used again, since it may stand on a printed record.
readings = sa.Table(
    "hubbub_readings",
    metadata,
    sa.Column("id", sa.Integer, primary_key=True),
    sa.Column("reader", sa.String(200), nullable=False, index=True),
    sa.Column("time", sa.Double, nullable=False),
    sa.Column("title", sa.Text, nullable=False),
    sa.Column("seconds", sa.Double, nullable=False),
    sa.Column("version", sa.Integer, nullable=False),
    sa.Column("content", sa.Text, nullable=False),
    sa.Column("audio", sa.LargeBinary, nullable=False),
    sqlite_autoincrement=True,
)

# The page, counted from 0, at which a reader left a book.
bookmarks = sa.Table(
    "hubbub_bookmarks",
    metadata,
    sa.Column("reader", sa.String(200), primary_key=True),
    sa.Column("book", sa.String(64), primary_key=True),
    sa.Column("page", sa.Integer, nullable=False),
)

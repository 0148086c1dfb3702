"""The tables at the newest revision. A change here needs a migration, and a test holds the two equal."""

import sqlalchemy as sa

REVISION = "0004"

metadata = sa.MetaData()

# Times are seconds since 1970, UTC.
calls = sa.Table(
    "hubbub_calls",
    metadata,
    sa.Column("id", sa.String(200), primary_key=True),
    sa.Column("domain", sa.Text),
    sa.Column("started", sa.Double, nullable=False, index=True),
    sa.Column("ended", sa.Double),
)

frames = sa.Table(
    "hubbub_frames",
    metadata,
    sa.Column("id", sa.BigInteger().with_variant(sa.Integer, "sqlite"), primary_key=True),
    sa.Column("call_id", sa.String(200), nullable=False, index=True),
    sa.Column("time", sa.Double, nullable=False),
    sa.Column("sender", sa.Text, nullable=False),
    sa.Column("receiver", sa.Text, nullable=False),
    sa.Column("kind", sa.Text, nullable=False),
    sa.Column("name", sa.Text, nullable=False),
    sa.Column("content", sa.Text, nullable=False),
)

records = sa.Table(
    "hubbub_records",
    metadata,
    sa.Column("reference", sa.String(20), primary_key=True),
    sa.Column("call_id", sa.String(200), nullable=False),
    sa.Column("serial", sa.Integer, nullable=False),
    sa.Column("domain", sa.Text, nullable=False),
    sa.Column("kind", sa.Text, nullable=False),
    sa.Column("time", sa.Double, nullable=False),
    sa.Column("content", sa.Text, nullable=False),
    sa.UniqueConstraint("call_id", "serial", name="hubbub_records_once"),
)

# What guards a record that its caller can ask for again.
pins = sa.Table(
    "hubbub_pins",
    metadata,
    sa.Column("reference", sa.String(20), primary_key=True),
    sa.Column("caller", sa.String(200), index=True),
    sa.Column("hash", sa.Text, nullable=False),
)

# A row for each wrong PIN. `subject` is the reference or the caller that it was tried for.
attempts = sa.Table(
    "hubbub_attempts",
    metadata,
    sa.Column("id", sa.String(32), primary_key=True),
    sa.Column("subject", sa.String(220), nullable=False, index=True),
    sa.Column("time", sa.Double, nullable=False),
)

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

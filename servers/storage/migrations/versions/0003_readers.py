"""Readers, and their readings."""

import sqlalchemy as sa
from alembic import op

revision = "0003"
down_revision = "0002"


def upgrade() -> None:
    op.create_table(
        "hubbub_readers",
        sa.Column("id", sa.String(200), primary_key=True),
        sa.Column("name", sa.Text, nullable=False),
        sa.Column("version", sa.Integer, nullable=False),
        sa.Column("voice", sa.LargeBinary),
    )
    op.create_table(
        "hubbub_readings",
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

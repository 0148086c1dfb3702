"""The call log and callers' records."""

import sqlalchemy as sa
from alembic import op

revision = "0001"
down_revision = None


def upgrade() -> None:
    op.create_table(
        "hubbub_calls",
        sa.Column("id", sa.String(200), primary_key=True),
        sa.Column("domain", sa.Text),
        sa.Column("started", sa.Double, nullable=False, index=True),
        sa.Column("ended", sa.Double),
    )
    op.create_table(
        "hubbub_frames",
        sa.Column("id", sa.BigInteger().with_variant(sa.Integer, "sqlite"), primary_key=True),
        sa.Column("call_id", sa.String(200), nullable=False, index=True),
        sa.Column("time", sa.Double, nullable=False),
        *(sa.Column(name, sa.Text, nullable=False) for name in ("sender", "receiver", "kind", "name", "content")),
    )
    op.create_table(
        "hubbub_records",
        sa.Column("reference", sa.String(20), primary_key=True),
        sa.Column("call_id", sa.String(200), nullable=False),
        sa.Column("serial", sa.Integer, nullable=False),
        sa.Column("domain", sa.Text, nullable=False),
        sa.Column("kind", sa.Text, nullable=False),
        sa.Column("time", sa.Double, nullable=False),
        sa.Column("content", sa.Text, nullable=False),
        sa.UniqueConstraint("call_id", "serial", name="hubbub_records_once"),
    )

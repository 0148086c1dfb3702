"""PINs, and the attempts at them."""

import sqlalchemy as sa
from alembic import op

revision = "0002"
down_revision = "0001"


def upgrade() -> None:
    op.create_table(
        "hubbub_pins",
        sa.Column("reference", sa.String(20), primary_key=True),
        sa.Column("caller", sa.String(200), index=True),
        sa.Column("hash", sa.Text, nullable=False),
    )
    op.create_table(
        "hubbub_attempts",
        sa.Column("id", sa.String(32), primary_key=True),
        sa.Column("subject", sa.String(220), nullable=False, index=True),
        sa.Column("time", sa.Double, nullable=False),
    )

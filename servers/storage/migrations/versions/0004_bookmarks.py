"""Where each reader left off."""

import sqlalchemy as sa
from alembic import op

revision = "0004"
down_revision = "0003"


def upgrade() -> None:
    op.create_table(
        "hubbub_bookmarks",
        sa.Column("reader", sa.String(200), primary_key=True),
        sa.Column("book", sa.String(64), primary_key=True),
        sa.Column("page", sa.Integer, nullable=False),
    )

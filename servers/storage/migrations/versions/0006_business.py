"""What is done for callers after a save: changes, cancellations, actions and calls going out."""

import sqlalchemy as sa
from alembic import op

revision = "0006"
down_revision = "0005"


def upgrade() -> None:
    _add_amendments()


def _add_amendments() -> None:
    op.add_column("hubbub_records", sa.Column("caller", sa.String(200)))
    op.create_index("ix_hubbub_records_caller", "hubbub_records", ["caller"])
    op.create_table(
        "hubbub_amendments",
        sa.Column("call_id", sa.String(200), primary_key=True),
        sa.Column("serial", sa.Integer, primary_key=True),
        sa.Column("reference", sa.String(200), nullable=False, index=True),
        sa.Column("domain", sa.Text, nullable=False),
        sa.Column("kind", sa.Text, nullable=False),
        sa.Column("action", sa.Text, nullable=False),
        sa.Column("time", sa.Double, nullable=False),
        sa.Column("old_content", sa.Text, nullable=False),
        sa.Column("new_content", sa.Text),
    )

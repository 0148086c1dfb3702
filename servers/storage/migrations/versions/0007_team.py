"""The console's sign-ins, the record of what people did, and the turns that are still to be reviewed."""

import sqlalchemy as sa
from alembic import op

revision = "0007"
down_revision = "0006"


def upgrade() -> None:
    op.add_column("hubbub_transcripts", sa.Column("who", sa.Text))
    op.add_column("hubbub_call_digests", sa.Column("unreviewed", sa.Integer))
    op.create_table(
        "hubbub_members",
        sa.Column("id", sa.String(200), primary_key=True),
        sa.Column("name", sa.Text, nullable=False),
        sa.Column("hash", sa.String(64), index=True),
        sa.Column("time", sa.Double, nullable=False),
    )
    op.create_table(
        "hubbub_audit",
        sa.Column("id", sa.Integer, primary_key=True),
        sa.Column("time", sa.Double, nullable=False, index=True),
        sa.Column("who", sa.Text, nullable=False),
        sa.Column("action", sa.Text, nullable=False),
        sa.Column("what", sa.Text, nullable=False),
        sa.Column("call_id", sa.String(200)),
        sa.Column("turn", sa.Integer),
    )

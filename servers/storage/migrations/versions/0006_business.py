"""What is done for callers after a save: changes, cancellations, actions and calls going out."""

import sqlalchemy as sa
from alembic import op

revision = "0006"
down_revision = "0005"


def upgrade() -> None:
    _add_amendments()
    _add_actions()
    _add_outgoing_calls()


def _add_amendments() -> None:
    op.add_column("hubbub_records", sa.Column("caller", sa.String(200)))
    op.create_index("ix_hubbub_records_caller", "hubbub_records", ["caller"])
    op.create_table(
        "hubbub_amendments",
        sa.Column("call_id", sa.String(200), primary_key=True),
        sa.Column("serial", sa.Integer, primary_key=True),
        sa.Column("reference", sa.String(200), primary_key=True, index=True),
        sa.Column("domain", sa.Text, nullable=False),
        sa.Column("kind", sa.Text, nullable=False),
        sa.Column("action", sa.Text, nullable=False),
        sa.Column("time", sa.Double, nullable=False),
        sa.Column("old_content", sa.Text, nullable=False),
        sa.Column("new_content", sa.Text),
    )


def _add_actions() -> None:
    op.create_table(
        "hubbub_actions",
        sa.Column("key", sa.String(64), primary_key=True),
        sa.Column("call_id", sa.String(200), nullable=False),
        sa.Column("serial", sa.Integer, nullable=False),
        sa.Column("step", sa.Integer, nullable=False),
        sa.Column("version", sa.Integer, nullable=False),
        sa.Column("domain", sa.Text, nullable=False),
        sa.Column("target", sa.Text, nullable=False),
        sa.Column("reference", sa.String(200), nullable=False, index=True),
        sa.Column("caller", sa.Text),
        sa.Column("record", sa.Text, nullable=False),
        sa.Column("status", sa.String(20), nullable=False, index=True),
        sa.Column("outcome", sa.Text),
        sa.Column("problem", sa.Text),
        sa.Column("tries", sa.Integer, nullable=False),
        sa.Column("in_doubt", sa.Boolean, nullable=False),
        sa.Column("is_told", sa.Boolean, nullable=False),
        sa.Column("time", sa.Double, nullable=False),
        sa.Column("due", sa.Double, nullable=False),
        sa.Column("expires", sa.Double, nullable=False),
        sa.UniqueConstraint("call_id", "serial", "step", name="hubbub_actions_once"),
    )


def _add_outgoing_calls() -> None:
    op.create_table(
        "hubbub_do_not_call",
        sa.Column("number", sa.String(200), primary_key=True),
        sa.Column("tail", sa.String(200), nullable=False, index=True),
        sa.Column("time", sa.Double, nullable=False),
        sa.Column("source", sa.Text, nullable=False),
    )
    op.create_table(
        "hubbub_dialled",
        sa.Column("entry", sa.String(200), primary_key=True),
        sa.Column("attempt", sa.Integer, primary_key=True),
        sa.Column("domain", sa.Text, nullable=False),
        sa.Column("batch", sa.Text, nullable=False),
        sa.Column("number", sa.String(200), nullable=False),
        sa.Column("call_id", sa.String(200), nullable=False),
        sa.Column("time", sa.Double, nullable=False),
        sa.Column("result", sa.Text),
        sa.Column("detail", sa.Text),
        sa.Column("retry", sa.Boolean),
        sa.Column("state", sa.Text),
    )

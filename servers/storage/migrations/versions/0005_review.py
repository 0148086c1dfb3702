"""Callers' sound, reviewers' transcripts, and the digests of calls."""

import sqlalchemy as sa
from alembic import op

revision = "0005"
down_revision = "0004"


def upgrade() -> None:
    op.create_table(
        "hubbub_sounds",
        sa.Column("call_id", sa.String(200), primary_key=True),
        sa.Column("utterance", sa.String(200), primary_key=True),
        sa.Column("rate", sa.Integer, nullable=False),
        sa.Column("version", sa.Integer, nullable=False),
        sa.Column("audio", sa.LargeBinary, nullable=False),
    )
    op.create_table(
        "hubbub_transcripts",
        sa.Column("call_id", sa.String(200), primary_key=True),
        sa.Column("turn", sa.Integer, primary_key=True),
        sa.Column("text", sa.Text, nullable=False),
        sa.Column("time", sa.Double, nullable=False),
        sa.Column("version", sa.Integer, nullable=False),
    )
    op.create_table(
        "hubbub_call_digests",
        sa.Column("call_id", sa.String(200), primary_key=True),
        sa.Column("version", sa.Integer, nullable=False),
        sa.Column("frames", sa.Integer, nullable=False),
        sa.Column("ended", sa.Double),
        sa.Column("seconds", sa.Double, nullable=False),
        sa.Column("channel", sa.Text),
        sa.Column("caller", sa.Text),
        sa.Column("turns", sa.Integer, nullable=False),
        sa.Column("opening", sa.Text),
        sa.Column("transcribed_words", sa.Integer, nullable=False),
        sa.Column("wrong_words", sa.Integer, nullable=False),
        sa.Column("task_completion", sa.Double),
        sa.Column("time_to_completion", sa.Double),
        sa.Column("turns_to_completion", sa.Double),
        sa.Column("user_words_per_turn", sa.Double),
        sa.Column("system_words_per_turn", sa.Double),
        sa.Column("user_concepts_per_turn", sa.Double),
        sa.Column("concept_efficiency", sa.Double),
        sa.Column("state_of_itinerary", sa.Double),
        sa.Column("error_messages", sa.Double),
        sa.Column("help_messages", sa.Double),
        sa.Column("response_latency", sa.Double),
        sa.Column("user_words_to_completion", sa.Double),
        sa.Column("system_words_to_completion", sa.Double),
        sa.Column("user_repeats", sa.Double),
        sa.Column("system_reprompts", sa.Double),
        sa.Column("word_error", sa.Double),
        sa.Column("mean_system_utterance_length", sa.Double),
        sa.Column("mean_system_turn_length", sa.Double),
        sa.Column("words", sa.Text, nullable=False),
    )
    op.create_table(
        "hubbub_turn_digests",
        sa.Column("call_id", sa.String(200), primary_key=True),
        sa.Column("turn", sa.Integer, primary_key=True),
        sa.Column("frame", sa.Text, nullable=False),
        sa.Column("act", sa.Text, nullable=False),
        sa.Column("asks", sa.Text, nullable=False),
        sa.Column("question", sa.Text),
        sa.Column("failure", sa.Text),
        sa.Column("text", sa.Text),
        sa.Column("unparsed", sa.Text),
    )

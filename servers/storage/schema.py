"""The core's tables at the newest revision. A change here needs a migration, and a test holds the two equal."""

import sqlalchemy as sa

REVISION = "0007"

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
    # Only where the task remembers its callers.
    sa.Column("caller", sa.String(200), index=True),
    sa.UniqueConstraint("call_id", "serial", name="hubbub_records_once"),
)

# A row for each change or cancellation of a record. A cancelled one has no `new_content`, and is left only here.
amendments = sa.Table(
    "hubbub_amendments",
    metadata,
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

# The numbers that are not to be called. `tail` is their last digits, to find them by however they are written.
do_not_call = sa.Table(
    "hubbub_do_not_call",
    metadata,
    sa.Column("number", sa.String(200), primary_key=True),
    sa.Column("tail", sa.String(200), nullable=False, index=True),
    sa.Column("time", sa.Double, nullable=False),
    sa.Column("source", sa.Text, nullable=False),
)

# A row for each try at an outgoing call. `entry` is the same for one call's tries. `result` is null during one.
dialled = sa.Table(
    "hubbub_dialled",
    metadata,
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

# A caller's utterance as FLAC. `version` is that of the row's format, here and in a transcript.
sounds = sa.Table(
    "hubbub_sounds",
    metadata,
    sa.Column("call_id", sa.String(200), primary_key=True),
    sa.Column("utterance", sa.String(200), primary_key=True),
    sa.Column("rate", sa.Integer, nullable=False),
    sa.Column("version", sa.Integer, nullable=False),
    sa.Column("audio", sa.LargeBinary, nullable=False),
)

# What a reviewer says that the caller said.
transcripts = sa.Table(
    "hubbub_transcripts",
    metadata,
    sa.Column("call_id", sa.String(200), primary_key=True),
    sa.Column("turn", sa.Integer, primary_key=True),
    sa.Column("text", sa.Text, nullable=False),
    sa.Column("time", sa.Double, nullable=False),
    sa.Column("version", sa.Integer, nullable=False),
    sa.Column("who", sa.Text),
)

# The console's sign-ins. `id` is the name in lower case. `hash` is that of the token, and null once it is revoked.
members = sa.Table(
    "hubbub_members",
    metadata,
    sa.Column("id", sa.String(200), primary_key=True),
    sa.Column("name", sa.Text, nullable=False),
    sa.Column("hash", sa.String(64), index=True),
    sa.Column("time", sa.Double, nullable=False),
)

# Who corrected, exported or deleted what.
audit = sa.Table(
    "hubbub_audit",
    metadata,
    sa.Column("id", sa.Integer, primary_key=True),
    sa.Column("time", sa.Double, nullable=False, index=True),
    sa.Column("who", sa.Text, nullable=False),
    sa.Column("action", sa.Text, nullable=False),
    sa.Column("what", sa.Text, nullable=False),
    sa.Column("call_id", sa.String(200)),
    sa.Column("turn", sa.Integer),
)

CORE_METRICS = (
    "task_completion",
    "time_to_completion",
    "turns_to_completion",
    "user_words_per_turn",
    "system_words_per_turn",
    "user_concepts_per_turn",
    "concept_efficiency",
    "state_of_itinerary",
    "error_messages",
    "help_messages",
    "response_latency",
    "user_words_to_completion",
    "system_words_to_completion",
    "user_repeats",
    "system_reprompts",
    "word_error",
    "mean_system_utterance_length",
    "mean_system_turn_length",
)

# The two digests can always be made again from the frames and transcripts. `frames` is how many the call had by then,
# `version` is that of the rules that made the row, and `words` is what a search looks in.
call_digests = sa.Table(
    "hubbub_call_digests",
    metadata,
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
    *(sa.Column(name, sa.Double) for name in CORE_METRICS),
    sa.Column("words", sa.Text, nullable=False),
    # The spoken turns that have no transcript.
    sa.Column("unreviewed", sa.Integer),
)

# A row for each answer to a question. `frame`, `act`, `asks` and `question` are of the turn before.
turn_digests = sa.Table(
    "hubbub_turn_digests",
    metadata,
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

# The journal of actions: a row for each line that an action sends. servers/storage/journal.py explains the columns.
actions = sa.Table(
    "hubbub_actions",
    metadata,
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

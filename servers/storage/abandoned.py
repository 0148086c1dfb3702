"""Ends the calls that a lost node left open."""

import time

import sqlalchemy as sa

from hub.switchboard import IDLE_CALL_SECONDS
from servers.storage.schema import calls, frames

# A hub that is alive ends an idle call itself. The rest allows for clocks that differ.
ABANDONED_SECONDS = IDLE_CALL_SECONDS + 300


def end_abandoned_calls(engine: sa.Engine) -> None:
    """End each such call at its last frame. A node that was only cut off still writes the true end later."""
    last_frame = sa.select(sa.func.max(frames.c.time)).where(frames.c.call_id == calls.c.id).scalar_subquery()
    last_sign, too_old = sa.func.coalesce(last_frame, calls.c.started), time.time() - ABANDONED_SECONDS
    is_open = calls.c.ended.is_(None)
    abandoned = sa.select(calls.c.id, last_sign).where(is_open, last_sign < too_old)
    with engine.connect() as connection:
        for call, ended in connection.execute(abandoned).all():
            connection.execute(calls.update().where(calls.c.id == call, is_open).values(ended=ended))
            # One at a time, so that no lock is held while waiting for another.
            connection.commit()

"""The console's routes for sign-ins, and for the record of what people did."""

import sqlalchemy as sa

from hub.wire import Keys
from hubbub.console.asking import ROWS_ON_A_PAGE, Asked, offset_of, selection_of, text_of
from hubbub.review import audit
from hubbub.review.team import OWNER, Team
from servers.audio.transports.web.guards import RequestRefusedError
from servers.storage import schema


def team_view(engine: sa.Engine, asked: Asked) -> Keys:
    dates = selection_of(asked).within(schema.audit.c.time)
    deeds = audit.deeds(engine, *dates, limit=ROWS_ON_A_PAGE + 1, offset=offset_of(asked))
    return {
        "you": asked["who"],
        "members": [member._asdict() for member in Team(engine).members()] if asked["who"] == OWNER else None,
        "deeds": [deed._asdict() for deed in deeds[:ROWS_ON_A_PAGE]],
        "has_older": len(deeds) > ROWS_ON_A_PAGE,
    }


def change_team(engine: sa.Engine, asked: Asked, change: str) -> Keys:
    if asked["who"] != OWNER:
        raise RequestRefusedError("only the console's own token may add or revoke a sign-in")
    if change == "add":
        return {"token": Team(engine).add(text_of(asked, "name"), OWNER)}
    Team(engine).revoke(text_of(asked, "name"), OWNER)
    return {}

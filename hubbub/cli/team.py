"""`hubbub team` and `hubbub audit`: the console's sign-ins, and the record of what people did."""

from argparse import Namespace
from datetime import datetime

from hubbub.cli.logged import check_dates, existing_log, log_or_empty
from hubbub.cli.output import Output
from hubbub.review.audit import deeds, local_user
from hubbub.review.calls import Selection
from hubbub.review.team import Team
from servers.storage import schema


def team(args: Namespace, output: Output) -> None:
    with existing_log(args.db) as engine:
        people = Team(engine)
        if args.add is not None:
            token = people.add(args.add, local_user())
            output.write({"name": args.add, "token": token}, f"{args.add}'s token, shown only now: {token}")
        elif args.revoke is not None:
            people.revoke(args.revoke, local_user())
            output.write({"name": args.revoke, "revoked": True}, f"{args.revoke} can no longer sign in.")
        else:
            _list(people, output)


def _list(people: Team, output: Output) -> None:
    members = people.members()
    for member in members:
        when = _moment(member.time)
        line = f"{member.name}: {'revoked' if member.revoked else 'added'} {when:%Y-%m-%d %H:%M}"
        output.write(member._asdict() | {"time": when.isoformat()}, line)
    if not members:
        output.note("Nobody has a sign-in. Add one with --add NAME.")


def audit(args: Namespace, output: Output) -> None:
    check_dates(args)
    with log_or_empty(args.db, output) as engine:
        found = deeds(engine, *Selection(since=args.since, until=args.until).within(schema.audit.c.time))
    for deed in reversed(found):
        when = _moment(deed.time)
        where = (f", call {deed.call}" if deed.call else "") + ("" if deed.turn is None else f", turn {deed.turn}")
        line = f"{when:%Y-%m-%d %H:%M}  {deed.who} {deed.action} {deed.what}{where}"
        output.write(deed._asdict() | {"time": when.isoformat()}, line)
    if not found:
        output.note("Nothing is on record.")


def _moment(seconds: float) -> datetime:
    return datetime.fromtimestamp(int(seconds)).astimezone()

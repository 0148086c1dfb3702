"""The command that counts saved records by the value of a slot."""

from argparse import Namespace

from hub.errors import HubbubError, suggestion
from hubbub.cli.logged import log_or_empty
from hubbub.cli.output import Output
from servers.domain.files import Domain
from servers.domain.task import Frame, Task
from servers.storage.tallies import count_records, rounds_of


def tally(args: Namespace, output: Output) -> None:
    domain = Domain(args.domain)
    frame = _saver(domain, args.kind)
    slot = _slot(domain.task, frame, args.by)
    with log_or_empty(args.db, output) as store:
        rounds = rounds_of(store, domain.name, frame.save)
    if args.round and args.round not in rounds:
        raise HubbubError(f"there is no round {args.round}; there are {', '.join(filter(None, rounds)) or 'none'}")
    chosen = args.round or next(reversed(rounds), "")
    counts = count_records(rounds.pop(chosen, []), slot)
    if rounds:
        output.warn(f"this is the round {chosen}; for another, add --round {' or '.join(rounds)}")
    for value, label, count in counts:
        output.write({"value": value, "label": label, "count": count}, f"{count:6}  {label}")
    output.note(f"{sum(entry.records for entry in counts):6}  in all")


def _saver(domain: Domain, kind: str | None) -> Frame:
    savers = {frame.save: frame for frame in domain.task.frames.values() if frame.save}
    if not savers:
        raise HubbubError(f"{domain.name} saves nothing: its task has no Save: line")
    if kind not in savers and (kind or len(savers) > 1):
        raise HubbubError(f"--kind is one of what {domain.name} saves: {', '.join(savers)}")
    return savers[kind or next(iter(savers))]


def _slot(task: Task, frame: Frame, name: str | None) -> str:
    frames = [frame, *(task.frames[part] for _, part in frame.gathers)]
    slots = [slot for one in frames for slot in one.slots.values() if not slot.is_secret]
    names = [slot.name for slot in sorted(slots, key=lambda slot: not slot.required)]
    if not names or (name and name not in names):
        hint = suggestion(name or "", names) or f"; it has {', '.join(names) or 'none'}"
        raise HubbubError(f"a saved {frame.save} has no slot {name or 'to count'}{hint}")
    return name or names[0]

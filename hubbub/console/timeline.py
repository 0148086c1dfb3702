"""A turn's frames as marks, in a lane for each server."""

from collections import defaultdict, deque
from collections.abc import Sequence

from hub.wire import ERROR, REQUEST, Keys
from hubbub.review.frames import LoggedFrame
from hubbub.review.turn import LoggedTurn

# Frames that want no reply, such as chunks of sound, make one mark while they follow each other this closely.
STREAM_GAP_SECONDS = 0.3


def frames_of_turn(frames: Sequence[LoggedFrame], turns: Sequence[LoggedTurn], number: int) -> list[LoggedFrame]:
    """Pick out one turn's frames. Every frame belongs to a turn, and where a caller breaks in, some to two."""
    first = turns[number].first_frame if number else 0
    if number + 1 >= len(turns):
        return [frame for frame in frames if frame.id >= first]
    last = max(turns[number].last_frame, turns[number + 1].first_frame - 1)
    return [frame for frame in frames if first <= frame.id <= last]


def marks_of(frames: Sequence[LoggedFrame]) -> list[Keys]:
    """Make a mark of each request with its reply, and of each stream. Times are from the first frame."""
    marks: list[Keys] = []
    streams: dict[str, Keys] = {}
    for exchange in _exchanges(frames):
        first, last = exchange[0], exchange[-1]
        lane = first.receiver if first.sender == "hub" else first.sender
        start, end = (round(frame.time - frames[0].time, 5) for frame in (first, last))
        entries = [_entry(frame, frames[0].time) for frame in exchange]
        if last.kind != REQUEST:
            kind = "error" if last.kind == ERROR else "program" if last.sender == "hub" else "operation"
            marks.append({"lane": lane, "kind": kind, "start": start, "end": end, "frames": entries})
        elif (stream := streams.get(lane)) and start - stream["end"] <= STREAM_GAP_SECONDS:
            stream["end"] = end
            stream["frames"] += entries
        else:
            streams[lane] = {"lane": lane, "kind": "stream", "start": start, "end": end, "frames": entries}
            marks.append(streams[lane])
    return marks


def wait_of(turn: LoggedTurn, frames: Sequence[LoggedFrame]) -> Keys | None:
    """Give the wait from the end of the caller's turn to the reply, in the marks' times."""
    if not (turn.latency and turn.input_ended):
        return None
    start = turn.input_ended - frames[0].time
    return {"start": start, "end": start + turn.latency}


def _exchanges(frames: Sequence[LoggedFrame]) -> list[list[LoggedFrame]]:
    """Pair requests with replies. The log has no ids, so a reply goes with the oldest open request of its name."""
    exchanges: list[list[LoggedFrame]] = []
    waiting: defaultdict[tuple[str, str, str], deque[list[LoggedFrame]]] = defaultdict(deque)
    for frame in frames:
        if frame.kind == REQUEST:
            exchanges.append([frame])
            waiting[frame.sender, frame.receiver, frame.name].append(exchanges[-1])
        elif asked := waiting[frame.receiver, frame.sender, frame.name]:
            asked.popleft().append(frame)
        else:
            exchanges.append([frame])
    return exchanges


def _entry(frame: LoggedFrame, began: float) -> Keys:
    return {"id": frame.id, "name": frame.name, "kind": frame.kind, "time": round(frame.time - began, 5)}

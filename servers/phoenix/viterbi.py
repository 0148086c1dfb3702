"""The best sequence of slots over some tokens, in one pass from left to right."""

from collections.abc import Collection, Sequence

from servers.phoenix.network import Networks, State

# Each outweighs thousands of those before it.
_FRAME, _EXPECTED, _SLOT, _CUT, _WORD = 1, 1 << 12, 1 << 24, 1 << 36, 1 << 48


# A slot's frame, net, start and end.
Span = tuple[str, str, int, int]
# Score, -end, -start, the last slot's rank, and the path before it: of two paths, the greater is the better.
_Path = tuple[int, int, int, int, "_Path | None"]
# A slot in progress: the score had it ended at token 0, -start, and the path before it.
_Run = tuple[int, int, _Path]
# The same for all frames at once: the run of a slot that changes frame, and those of the frames that need no change.
_Runs = tuple[_Run, dict[str, _Run]]
# Top-level nets, each by its first state, with the states that they are in.
_Members = tuple[tuple[State, State], ...]
# The frames in which a slot can end, each with the ranks of those slots, highest first.
_Endings = tuple[tuple[str, list[int]], ...]


class _Front:
    """The nets that began on the same word and are still matching. They move as one."""

    __slots__ = ("members", "moves")

    def __init__(self, members: _Members) -> None:
        self.members = members
        self.moves: dict[str, tuple[_Front | None, _Endings]] = {}


class Viterbi:
    def __init__(self, networks: Networks, frames: dict[str, list[str]]) -> None:
        self._networks = networks
        order = {name: at for at, name in enumerate(dict.fromkeys(n for names in frames.values() for n in names))}
        # As in Phoenix, of two nets the one listed later ranks higher, and of two frames the one listed earlier.
        slots = dict.fromkeys((frame, name) for frame in reversed(frames) for name in frames[frame])
        self._slots = sorted(slots, key=lambda slot: order[slot[1]])
        self._ranks: dict[State, list[int]] = {}
        for rank, (_, name) in enumerate(self._slots):
            self._ranks.setdefault(networks.starts[name], []).append(rank)
        self._openings: dict[str, _Front | None] = {}
        self._fronts: dict[_Members, _Front] = {}
        self._endings: dict[tuple[State, ...], _Endings] = {(): ()}

    def best_spans(
        self, tokens: Sequence[str], expected: Collection[str], joined: Collection[int], apart: Collection[int]
    ) -> list[Span]:
        """Find the best slots. Those in progress that reach the same front share a future, so only the best goes on.

        A slot pays for beginning at a token that is `joined` to the one before, and for ending just before one.
        None runs on into a token that is `apart`.
        """
        if self._networks.make_room():
            self._openings, self._fronts, self._endings = {}, {}, {(): ()}
        best: _Path = (0, 0, 0, 0, None)
        # The score of going on from the best path in another frame. No path below it is of any use.
        floor = -_FRAME
        best_in_frame: dict[str, _Path] = {}
        fronts: dict[_Front, _Runs] = {}
        for at, word in enumerate(tokens):
            if opening := self._openings.get(word) or self._open(word):
                cost = _SLOT + at * _WORD + (_CUT if at in joined else 0)
                staying = {}
                for frame, path in best_in_frame.items():
                    if path[0] >= floor:
                        staying[frame] = path[0] - cost, -at, path
                fronts[opening] = (floor - cost, -at, best), staying
            elif not fronts:
                continue
            going_on: dict[_Front, _Runs] = {}
            gain = (at + 1) * _WORD - (_CUT if at + 1 in joined else 0)
            for front, runs in fronts.items():
                after, endings = front.moves.get(word) or self._move(front, word)
                if after:
                    going_on[after] = _better(runs, going_on[after]) if after in going_on else runs
                for frame, ranks in endings:
                    run = runs[1].get(frame, runs[0])
                    score, rank = run[0] + gain, ranks[0]
                    if expected and (wanted := [rank for rank in ranks if self._slots[rank][1] in expected]):
                        score, rank = score + _EXPECTED, wanted[0]
                    if score >= floor:
                        path = score, -at - 1, run[1], rank, run[2]
                        if frame not in best_in_frame or path > best_in_frame[frame]:
                            best_in_frame[frame] = path
                            if path > best:
                                best, floor = path, score - _FRAME
            fronts = {} if at + 1 in apart else going_on
        spans = []
        while earlier := best[4]:
            spans.append((*self._slots[best[3]], -best[2], -best[1]))
            best = earlier
        return spans[::-1]

    def could_go_on(self, words: Sequence[str]) -> bool:
        """Whether the words are the beginning of something longer that a top-level net matches."""
        front = self._open(words[0])
        for word in words:
            front = front and (front.moves.get(word) or self._move(front, word))[0]
        return bool(front)

    def _open(self, word: str) -> _Front | None:
        if word not in self._openings:
            starts = sorted(self._ranks.keys() & self._networks.heads(word), key=self._ranks.__getitem__, reverse=True)
            self._openings[word] = self._front(tuple(zip(starts, starts, strict=True)))
        return self._openings[word]

    def _move(self, front: _Front, word: str) -> tuple[_Front | None, _Endings]:
        members: _Members = ()
        ended: tuple[State, ...] = ()
        heads = self._networks.heads(word)
        for start, state in front.members:
            if word not in state.moves and state.by_head.keys().isdisjoint(heads):
                continue
            after, _, stop, _ = state.moves.get(word) or self._networks.move(state, word, heads)
            if after:
                members += ((start, after),)
            if stop:
                ended += (start,)
        if ended not in self._endings:
            by_frame: dict[str, list[int]] = {}
            for rank in (rank for start in ended for rank in self._ranks[start]):
                by_frame.setdefault(self._slots[rank][0], []).append(rank)
            self._endings[ended] = tuple(by_frame.items())
        self._networks.grow(1)
        move = front.moves[word] = self._front(members), self._endings[ended]
        return move

    def _front(self, members: _Members) -> _Front | None:
        return self._fronts.get(members) or self._fronts.setdefault(members, _Front(members)) if members else None


def _better(one: _Runs, other: _Runs) -> _Runs:
    staying = {frame: max(one[1].get(frame, one[0]), other[1].get(frame, other[0])) for frame in one[1] | other[1]}
    return max(one[0], other[0]), staying

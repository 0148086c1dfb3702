"""The best sequence of slots over some tokens, in one pass from left to right."""

from collections.abc import Collection, Sequence
from typing import NamedTuple

from servers.phoenix.network import Networks, State

# Each outweighs thousands of those before it.
_FRAME, _EXPECTED, _SLOT, _CUT, _WORD = 1, 1 << 12, 1 << 24, 1 << 36, 1 << 48


class Span(NamedTuple):
    frame: str
    net: str
    start: int
    end: int


# Score, -end, -start, the last slot's rank, and the path before it: of two paths, the greater is the better.
_Path = tuple[int, int, int, int, "_Path | None"]
# A slot in progress: the score had it ended at token 0, -start, and the path before it.
_Run = tuple[int, int, _Path]
# Top-level nets, each by its rank, with the states that they are in.
_Members = tuple[tuple[int, State], ...]


class _Front:
    """The nets of one frame that began on the same word and are still matching. They move as one."""

    __slots__ = ("frame", "members", "moves")

    def __init__(self, frame: str, members: _Members) -> None:
        self.frame, self.members = frame, members
        # The next front, and the ranks of the nets that can end on the word, highest first.
        self.moves: dict[str, tuple[_Front | None, tuple[int, ...]]] = {}


class Viterbi:
    def __init__(self, networks: Networks, frames: dict[str, list[str]]) -> None:
        self._networks = networks
        order = {name: at for at, name in enumerate(dict.fromkeys(n for names in frames.values() for n in names))}
        # As in Phoenix, of two nets the one listed later ranks higher, and of two frames the one listed earlier.
        slots = dict.fromkeys((frame, name) for frame in reversed(frames) for name in frames[frame])
        self._slots = sorted(slots, key=lambda slot: order[slot[1]])
        self._openings: dict[str, list[_Front]] = {}
        self._fronts: dict[_Members, _Front] = {}

    def best_spans(
        self, tokens: Sequence[str], expected: Collection[str], joined: Collection[int], apart: Collection[int]
    ) -> list[Span]:
        """Find the best slots. Those in progress that reach the same front share a future, so only the best goes on.

        A slot pays for beginning at a token that is `joined` to the one before, and for ending just before one.
        None runs on into a token that is `apart`.
        """
        if self._networks.make_room():
            self._openings, self._fronts = {}, {}
        best: _Path = (0, 0, 0, 0, None)
        best_in_frame: dict[str, _Path] = {}
        runs: dict[_Front, _Run] = {}
        for at, word in enumerate(tokens):
            cost = _SLOT + at * _WORD + (_CUT if at in joined else 0)
            for front in self._openings[word] if word in self._openings else self._open(word):
                before, score = best, best[0] - _FRAME
                if (same := best_in_frame.get(front.frame)) and same[0] >= score:
                    before, score = same, same[0]
                runs[front] = score - cost, -at, before
            going_on: dict[_Front, _Run] = {}
            gain = (at + 1) * _WORD - (_CUT if at + 1 in joined else 0)
            for front, run in runs.items():
                after, ranks = front.moves.get(word) or self._move(front, word)
                if after and (after not in going_on or run > going_on[after]):
                    going_on[after] = run
                if not ranks:
                    continue
                score, rank = run[0] + gain, ranks[0]
                if expected and (wanted := [rank for rank in ranks if self._slots[rank][1] in expected]):
                    score, rank = score + _EXPECTED, wanted[0]
                if score >= best[0] - _FRAME:
                    path = score, -at - 1, run[1], rank, run[2]
                    if front.frame not in best_in_frame or path > best_in_frame[front.frame]:
                        best_in_frame[front.frame] = path
                        best = max(best, path)
            runs = {} if at + 1 in apart else going_on
        spans = []
        while earlier := best[4]:
            spans.append(Span(*self._slots[best[3]], -best[2], -best[1]))
            best = earlier
        return spans[::-1]

    def could_go_on(self, words: Sequence[str]) -> bool:
        """Whether the words are the beginning of something longer that a top-level net matches."""
        fronts = self._open(words[0])
        for word in words:
            fronts = [after for front in fronts if (after := (front.moves.get(word) or self._move(front, word))[0])]
        return bool(fronts)

    def _open(self, word: str) -> list[_Front]:
        if word not in self._openings:
            heads, starts = self._networks.heads(word), self._networks.starts
            by_frame: dict[str, list[tuple[int, State]]] = {}
            for rank, (frame, name) in enumerate(self._slots):
                if starts[name] in heads:
                    by_frame.setdefault(frame, []).append((rank, starts[name]))
            self._openings[word] = [self._front(frame, tuple(members[::-1])) for frame, members in by_frame.items()]
        return self._openings[word]

    def _move(self, front: _Front, word: str) -> tuple[_Front | None, tuple[int, ...]]:
        members: _Members = ()
        ranks: tuple[int, ...] = ()
        heads = self._networks.heads(word)
        for rank, state in front.members:
            if state.by_head.keys().isdisjoint(heads):
                continue
            after, _, stop, _ = state.moves.get(word) or self._networks.move(state, word, heads)
            if after:
                members += ((rank, after),)
            if stop:
                ranks += (rank,)
        self._networks.grow(1)
        move = front.moves[word] = self._front(front.frame, members) if members else None, ranks
        return move

    def _front(self, frame: str, members: _Members) -> _Front:
        return self._fronts.get(members) or self._fronts.setdefault(members, _Front(frame, members))

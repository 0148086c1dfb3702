"""Gives a pattern that ends in `...` the skipped words after it, as the concept [Words]."""

from collections.abc import Collection
from functools import cache
from typing import NamedTuple

from servers.domain.task import WORDS, concept_key
from servers.messages.meanings import Concept
from servers.phoenix import output
from servers.phoenix.grammar import Grammar, is_concept
from servers.phoenix.search import Parse, Slot
from servers.phoenix.trees import Node

# Inside a name that is not known, these are only more of the name.
_ALWAYS_PART = frozenset(("number", "digits", "spelling"))
_OPENERS = frozenset(("yes", "no", "courtesy"))


class Extended(NamedTuple):
    """A parse's concepts and covered words. It `dangles` if it ends in an open pattern that has taken nothing."""

    concepts: list[Concept]
    covered: list[int]
    dangles: bool = False


class _Piece(NamedTuple):
    """A slot, by its words' places. `opens` are the nets from its own down to the open one, if it ends in one."""

    slot: Slot
    first: int
    last: int
    opens: list[Node]


class _Bare(NamedTuple):
    """An answer of unknown words with no pattern before it: the pieces that it takes in, and its words' places."""

    first_piece: int
    pieces: int
    start: int
    end: int


class OpenEnds:
    def __init__(self, grammar: Grammar) -> None:
        self._grammar = grammar
        self._parts_of = cache(self._nets_below)
        opens = [net.name for net in grammar.nets.values() if any(pattern.is_open for pattern in net.patterns)]
        self._is_used = bool(opens)
        self._name_nets = frozenset[str]().union(*map(self._parts_of, opens))
        # What the grammar's own patterns are made of can't be a name by itself.
        own = (net for net in grammar.nets.values() if opens and not net.is_list)
        self._plain = {item.name for net in own for pattern in net.patterns for item in pattern.items}

    def extend(self, parse: Parse, words: list[str], expected: Collection[str]) -> Extended:
        """Give the parse's concepts, with each open pattern stretched over the unknown words that follow it."""
        if not self._is_used:
            return Extended(output.concepts(parse), output.covered_words(parse))
        pieces = [
            _Piece(slot, places[0], places[-1], _open_end(slot.tree))
            for slot in parse.slots
            if (places := output.covered_words(parse._replace(slots=[slot])))
        ]
        found: list[Concept] = []
        covered: list[int] = []
        dangles = False
        at = 0
        bare = self._bare_answer(pieces, words, frozenset(map(concept_key, expected)))
        while at < len(pieces) or bare:
            if bare and at == bare.first_piece:
                found.append(_words(words, bare.start, bare.end))
                covered.extend(range(bare.start, bare.end))
                at += bare.pieces
                bare = None
                continue
            piece = pieces[at]
            at += 1
            concepts = output.concepts(parse._replace(slots=[piece.slot]))
            end = piece.last + 1
            if piece.opens:
                following, length = _before_a_negation(piece, pieces[at:], len(words))
                taken, end = _stretch(following, length, self._parts_of(piece.opens[-1].net.name))
                if self._plain.issuperset(words[piece.first : end]):
                    taken, end = 0, piece.last + 1
                at += taken
                if not _take_words(concepts, piece, parse, words, end):
                    dangles = end == len(words)
                    concepts = [child for concept in concepts for child in concept["children"]]
            found.extend(concepts)
            covered.extend(range(piece.first, end))
        return Extended(_without_guesses_beside_names(found), covered, dangles)

    def _nets_below(self, net: str) -> frozenset[str]:
        return frozenset(map(concept_key, self._grammar.reachable(self._grammar.nets[net].calls())))

    def _bare_answer(self, pieces: list[_Piece], words: list[str], expected: frozenset[str]) -> _Bare | None:
        """Find a bare answer, if unknown words were asked for. A yes or an "um" may come first."""
        if concept_key(WORDS) not in expected or any(piece.opens for piece in pieces):
            return None
        parts, at, start = expected & self._name_nets, 0, 0
        while at < len(pieces) and pieces[at].first == start and _key(pieces[at]) in _OPENERS:
            at, start = at + 1, pieces[at].last + 1
        taken, end = _stretch(pieces[at:], len(words), parts)
        inside, after = pieces[at : at + taken], pieces[at + taken :]
        telling = [at for at in range(start, end) if words[at] not in self._plain]
        if not telling or any(self._says_it_all(piece, telling) for piece in inside):
            return None
        # Beside a command, skipped words are only talk.
        is_talk = any(_key(piece) not in parts | _ALWAYS_PART for piece in inside)
        is_talk = is_talk or any(_key(piece) not in expected - {"choice"} | {"courtesy"} for piece in after)
        return None if is_talk else _Bare(at, taken, start, end)

    def _says_it_all(self, piece: _Piece, telling: list[int]) -> bool:
        """A listed name of several words is not said by chance, whatever stands around it."""
        is_long_name = piece.slot.tree.net.is_list and piece.last > piece.first
        return is_long_name or piece.first <= telling[0] <= telling[-1] <= piece.last


def _key(piece: _Piece) -> str:
    return concept_key(piece.slot.tree.net.name)


def _open_end(tree: Node) -> list[Node]:
    path = [tree]
    while not path[-1].pattern.is_open:
        if not path[-1].children or path[-1].children[-1].end != tree.end:
            return []
        path.append(path[-1].children[-1])
    return path


def _before_a_negation(piece: _Piece, following: list[_Piece], length: int) -> tuple[list[_Piece], int]:
    """Cut off "but avoid Main Street" after a name that is known, since it is no more of that name."""
    is_named = any(is_concept(child.net.name) for child in piece.opens[-1].children)
    first = following[0] if is_named and len(following) > 1 else None
    if first and _key(first) == "not" and first.first <= piece.last + 2:
        return [], piece.last + 1
    return following, length


def _stretch(following: list[_Piece], length: int, parts: frozenset[str]) -> tuple[int, int]:
    """How many of the pieces are only more of the unknown words, and where those words end."""
    taken = next((at for at, piece in enumerate(following) if piece.opens), len(following))
    end = following[taken].first if taken < len(following) else length
    while taken and (piece := following[taken - 1]).last + 1 == end and _key(piece) not in parts | _ALWAYS_PART:
        taken, end = taken - 1, piece.first
    return taken, end


def _take_words(concepts: list[Concept], piece: _Piece, parse: Parse, words: list[str], end: int) -> bool:
    """Add the open pattern's words to its concept as [Words]. Return False if it has nothing in it."""
    node = piece.opens[-1]
    named = [child for child in node.children if is_concept(child.net.name)]
    own_words = named[0].start if named else node.end
    start = parse.places[own_words - 1] + 1 if own_words > max(node.start, 1) else parse.places[own_words]
    if len(named) == 1 and end - start == min(named[0].end, len(parse.tokens) - 1) - named[0].start:
        return True
    if start >= end:
        return False
    siblings = concepts
    for name in dict.fromkeys(outer.net.name for outer in piece.opens if is_concept(outer.net.name)):
        owner = next(concept for concept in reversed(siblings) if concept["name"] == name)
        owner["words"] = list(range(owner["words"][0], end))
        siblings = owner["children"]
    if siblings is concepts:
        concepts.clear()
    siblings.append(_words(words, start, end))
    return True


def _words(words: list[str], start: int, end: int) -> Concept:
    return Concept(name=WORDS, value=" ".join(words[start:end]), words=list(range(start, end)), children=[])


def _without_guesses_beside_names(concepts: list[Concept]) -> list[Concept]:
    """Drop unknown words where a listed name fills the same slot.

    In "to the bank to get cash", the second "to" leads nowhere.
    """

    def is_guess(concept: Concept) -> bool:
        return [child["name"] for child in concept["children"]] == [WORDS]

    named = {concept["name"] for concept in concepts if concept["children"] and not is_guess(concept)}
    return [concept for concept in concepts if not (is_guess(concept) and concept["name"] in named)]

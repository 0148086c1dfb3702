"""A decoder's word lattice, and the different sentences and words in it."""

import math
import re
from collections import defaultdict
from itertools import islice

from pocketsphinx import Decoder

from servers.acoustics.spectra import FRAMES_PER_SECOND
from servers.folders import nameless_file
from servers.recognizer.posteriors import LEAST_LOGGED, Arc
from servers.recognizer.tokens import Span, Tokens

LEAST_POSTERIOR = 1e-7
MOST_LINKS_TRIED = 400

_NODE = re.compile(r"^I=\d+\tt=(\S+)\tW=(\S+)", re.M)
_LINK = re.compile(r"^J=\d+\tS=(\d+)\tE=(\d+)\ta=\S+\tp=(\S+)", re.M)


class Lattice:
    """A lattice read from HTK's format. A node is a token at its start, and a link has a posterior."""

    def __init__(self, htk: str) -> None:
        nodes = _NODE.findall(htk)
        self._times = times = [float(time) for time, _ in nodes]
        self._tokens = [() if token[0] == "!" else (token,) for _, token in nodes]
        links = ((int(start), int(end), float(posterior)) for start, end, posterior in _LINK.findall(htk))
        self._links = sorted((link for link in links if link[2] > LEAST_POSTERIOR), key=lambda k: times[k[0]])
        self._through: defaultdict[int, float] = defaultdict(float)
        for start, _, posterior in self._links:
            self._through[start] += posterior
        self._first, self._last = (int(htk.partition(f"\n{end}=")[2].partition("\n")[0]) for end in ("start", "end"))

    @classmethod
    def of(cls, decoder: Decoder) -> "Lattice | None":
        """Read the lattice of an utterance that has ended. The decoder gives it only as a file."""
        decoder.get_prob()  # Works out the posteriors.
        if not (lattice := decoder.get_lattice()):
            return None
        with nameless_file() as (file, path):
            lattice.write_htk(path)
            file.seek(0)
            # The decoder does not say if it could write nothing.
            return cls(htk.decode()) if (htk := file.read()) else None

    def sentences(self, count: int) -> list[Tokens]:
        """Give the best sentence through each link, likeliest first.

        A plain n-best list spends itself on combinations of a few doubts. This one shows every word's competitor.
        """
        links = [(start, end, math.log(posterior / self._through[start])) for start, end, posterior in self._links]
        before, after = {self._first: (0.0, Tokens())}, {self._last: (0.0, self._tokens[self._last])}
        for start, end, step in links:
            if start in before and (end not in before or before[start][0] + step > before[end][0]):
                before[end] = before[start][0] + step, before[start][1] + self._tokens[start]
        for start, end, step in reversed(links):
            if end in after and (start not in after or after[end][0] + step > after[start][0]):
                after[start] = after[end][0] + step, self._tokens[start] + after[end][1]
        scored = ((before[s][0] + step + after[e][0], s, e) for s, e, step in links if s in before and e in after)
        best = sorted(scored, reverse=True)[:MOST_LINKS_TRIED]
        found = dict.fromkeys(before[start][1] + self._tokens[start] + after[end][1] for _, start, end in best)
        return list(islice(found, count))

    def arcs(self, first_frame: int) -> list[Arc]:
        """Give each node's token, up to the end of its likeliest link. The lattice begins at `first_frame`."""
        likely = sorted((posterior, start, end) for start, end, posterior in self._links if posterior > LEAST_LOGGED)

        def frame(node: int) -> int:
            return first_frame + round(self._times[node] * FRAMES_PER_SECOND)

        return [
            Arc(self._through[start], Span(token, frame(start), frame(end)))
            for start, end in {start: end for _, start, end in likely}.items()
            for token in self._tokens[start]
        ]

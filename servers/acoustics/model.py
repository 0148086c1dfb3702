"""A phonetically tied mixture model: each phone has its Gaussians, and each senone its weights on them."""

from collections.abc import Iterator
from pathlib import Path

import numpy as np

from servers.acoustics import files
from servers.acoustics.files import Floats, Indices

STATES, STREAMS, CEPSTRA = 3, 3, 13
INSIDE, FIRST, LAST, ALONE = range(4)
# No Gaussian counts as further than this below a frame's best, so one odd frame can't decide a word.
DENSITY_FLOOR = -11.0
_SMALLEST_VARIANCE = 1e-2
_FRAMES_AT_ONCE = 32


class AcousticModel:
    """A Sphinx model, read from its folder. Senones are renumbered so that each phone's are together."""

    def __init__(self, folder: Path) -> None:
        definition = files.read_definition(folder / "mdef")
        self.phones = {name: number for number, name in enumerate(definition.phones)}
        self.silence = self.phones["SIL"]
        owners = np.zeros(definition.senones.max() + 1, np.intp)
        owners[definition.senones] = np.append(np.arange(len(self.phones)), definition.contexts[:, 1])[:, None]
        order = np.argsort(owners, kind="stable")
        self.phone_of: Indices = owners[order]
        self._weights = files.read_weights(folder / "sendump").transpose(2, 0, 1)[order]
        self._senones = np.argsort(order).astype(np.int16)[definition.senones]
        self._triphones = _triphone_table(definition)
        stay = files.read_transitions(folder / "transition_matrices")
        # Every frame pays for staying, so passing through a phone pays the difference for leaving each state once.
        self.staying = np.zeros(len(order), np.float32)
        self.staying[self._senones] = np.log(stay)[self.phone_of[self._senones[:, 0]]]
        self.passing: Floats = np.log(1 / stay - 1).sum(axis=1)
        self.set_gaussians(files.read_gaussians(folder / "means"), files.read_gaussians(folder / "variances"))

    def set_gaussians(self, means: Floats, variances: Floats) -> None:
        self.means, self.variances = means, variances
        # Training left a few Gaussians collapsed on a point. They would overflow, and are never right.
        collapsed = (variances < _SMALLEST_VARIANCE).any(axis=3, keepdims=True)
        precisions = 1 / np.where(collapsed, 1, variances)
        constant = (np.log(precisions / (2 * np.pi)) - means**2 * precisions).sum(axis=3, keepdims=True) / 2
        terms = np.concatenate([-precisions / 2, means * precisions, constant - 1e4 * collapsed], axis=3)
        self._terms = np.ascontiguousarray(terms.transpose(1, 3, 0, 2), np.float32).reshape(STREAMS, terms.shape[3], -1)

    def senones(self, phone: int, before: int, after: int, place: int) -> tuple[int, ...]:
        return tuple(self._senones[self._triphones[place, phone, before, after]].tolist())

    def senones_of(self, phones: Indices, befores: Indices, afters: Indices, places: Indices) -> Indices:
        """Look up many triphones at once. The result is by state and triphone."""
        return np.asarray(self._senones[self._triphones[places, phones, befores, afters]].T, np.intp)

    def weights(self, senones: Indices) -> Floats:
        """Give mixture weights by senone, stream and Gaussian."""
        weights = files.WEIGHTS.take(self._weights[senones])
        return np.asarray(weights / weights.sum(axis=-1, keepdims=True))

    @property
    def plain_senones(self) -> Indices:
        """The context-independent senones, by phone and state."""
        return self._senones[: len(self.phones)].astype(np.intp)

    def densities(self, features: Floats) -> Floats:
        """Give densities by stream, frame, phone and Gaussian, as a share of the best in that stream and frame."""
        streams = features.reshape(-1, STREAMS, CEPSTRA).transpose(1, 0, 2)
        powers = np.concatenate([streams**2, streams, np.ones((STREAMS, len(features), 1), np.float32)], axis=2)
        logs = powers @ self._terms
        logs -= logs.max(axis=2, keepdims=True)
        np.exp(np.maximum(logs, DENSITY_FLOOR, out=logs), out=logs)
        return np.asarray(logs).reshape(STREAMS, len(features), len(self.phones), -1)


def batches(count: int) -> Iterator[slice]:
    """Part frames into batches that are small enough to stay in the processor's cache."""
    return (slice(start, start + _FRAMES_AT_ONCE) for start in range(0, count, _FRAMES_AT_ONCE))


def _triphone_table(definition: files.Definition) -> np.ndarray:
    """Index every triphone. One that training never saw is taken from another place in the word, or context-free."""
    count = len(definition.phones)
    known = np.full((4, count, count, count), -1, np.int32)
    known[tuple(definition.contexts.T)] = np.arange(len(definition.contexts)) + count
    table = known
    for other in (*known, np.arange(count, dtype=np.int32)[:, None, None]):
        table = np.where(table < 0, other, table)
    return table

"""The trained parts: the phone network, each phone's norms, and a logistic regression for each kind of miscue."""

from pathlib import Path
from typing import NamedTuple

import numpy as np

from servers.acoustics.files import Floats
from servers.reading.miscues.evidence import Evidence

MODEL_FILE = Path(__file__).with_name("model.npz")


class Classifier(NamedTuple):
    """Weighs the evidence on a word, which is marked if its chance of a miscue is over `threshold`.

    `slopes` has a row for mispronounced and one for substituted: a weight for each of `names`, and then a bias.
    """

    network: list[Floats]
    norms: Floats
    names: list[str]
    slopes: Floats
    threshold: float

    def odds(self, evidence: Evidence) -> tuple[float, float]:
        """Give the odds that a word was mispronounced, and that it was another word, each against its being right."""
        logs = self.slopes @ np.array([*(evidence[name] for name in self.names), 1])
        mispronounced, substituted = np.exp(np.minimum(logs, 30)).tolist()
        return mispronounced, substituted

    def chance(self, evidence: Evidence) -> float:
        return 1 - 1 / (1 + sum(self.odds(evidence)))

    def save(self, path: Path = MODEL_FILE) -> None:
        layers = (part.astype(np.float16) for part in self.network)
        np.savez_compressed(path, *layers, norms=self.norms, names=self.names, slopes=self.slopes, limit=self.threshold)

    @classmethod
    def load(cls, path: Path = MODEL_FILE) -> "Classifier":
        with np.load(path) as stored:
            network = [stored[name].astype(np.float32) for name in stored.files if name.startswith("arr_")]
            return cls(network, stored["norms"], stored["names"].tolist(), stored["slopes"], float(stored["limit"]))

"""Assesses a recording of reading aloud, and learns the reader's voice from it."""

from collections.abc import Sequence
from dataclasses import replace
from functools import cache

import numpy as np

from servers.acoustics.features import AcousticSetup
from servers.acoustics.files import Floats
from servers.acoustics.model import AcousticModel
from servers.acoustics.pcm import Samples
from servers.acoustics.stock import band_for
from servers.english.lexicon.dictionary import Phones
from servers.reading.assessment import Assessment, Status
from servers.reading.miscues.classifier import Classifier
from servers.reading.miscues.evidence import evidence_of, goodness_of, measure_words, was_said
from servers.reading.miscues.inputs import Pronunciations, features_of
from servers.reading.miscues.lattice import Unit
from servers.reading.miscues.marking import Try, mark
from servers.reading.miscues.other_speech import is_reading
from servers.reading.miscues.segments import WINDOW, Segment, find_segments
from servers.reading.voice_profile import VoiceProfile, childrens_model

SHORTEST_SECONDS = 0.2
# Only a word that fits this well, in log likelihood ratio a frame, teaches the reader's model.
LEARNT_ABOVE = -2.0
# In frames. A model fitted to one sentence would take on its mistakes.
LEAST_REHEARSED, MOST_REHEARSED = 1200, 6000


@cache
def setup_for(rate: int) -> AcousticSetup:
    """Give the children's acoustic model for sound at this rate."""
    return AcousticSetup(childrens_model(band_for(rate)), band_for(rate), rate)


def learn(voice: VoiceProfile, rate: int, model: AcousticModel, features: Floats, segments: Sequence[Segment]) -> None:
    if good := [one for one in segments if one.unit.kind == "word" and one.scores.mean() > LEARNT_ABOVE]:
        frames, senones = np.concatenate([one.frames for one in good]), np.concatenate([one.senones for one in good])
        voice.learn(band_for(rate), model, features[frames], senones)


def _only(read: Sequence[bool], segments: Sequence[Segment]) -> list[Segment]:
    """Turn the segments that were not `read` into asides."""
    pairs = zip(segments, read, strict=True)
    return [one if is_read else replace(one, unit=Unit("aside", 0)) for one, is_read in pairs]


class Assessor:
    def __init__(self) -> None:
        self._classifier, self._pronunciations = Classifier.load(), Pronunciations()

    def assess(self, samples: Samples, rate: int, words: list[str], voice: VoiceProfile) -> Assessment:
        """Assess a recording of these words, and adapt `voice` to it unless it is of something else."""
        ways = self._pronunciations.ways(words)
        said_at = [at for at, own in enumerate(ways) if own]
        if len(samples) < SHORTEST_SECONDS * rate or not samples.any() or not said_at:
            return mark(words, said_at, [])
        trial = voice.copy()
        ways = [ways[at] for at in said_at]
        features = features_of(setup_for(rate), samples, trial)
        model = self._rehearsed(trial, rate, features, ways)
        segments = find_segments(model, self._classifier.network, features, ways)
        read = is_reading([segment.fit for segment in segments], len(ways))
        # A sentence that is refused still shows how each of its words was heard.
        if any(read) or len(features) > WINDOW:
            segments = _only(read, segments)
        result = mark(words, said_at, self._tries(model, features, segments, trial, rate), any(read))
        if "problem" not in result:
            learn(trial, rate, model, features, segments)
            voice.become(trial)
        return result

    def _rehearsed(
        self, voice: VoiceProfile, rate: int, features: Floats, ways: Sequence[Sequence[Phones]]
    ) -> AcousticModel:
        """Give the reader's model, after a first pass has moved it towards the opening of this very recording."""
        model = voice.model(band_for(rate))
        if len(features) < LEAST_REHEARSED:
            return model
        segments = find_segments(model, self._classifier.network, features[:MOST_REHEARSED], ways)
        voice = voice.copy()
        learn(voice, rate, model, features, _only(is_reading([one.fit for one in segments], len(ways)), segments))
        return voice.model(band_for(rate))

    def _tries(
        self, model: AcousticModel, features: Floats, segments: list[Segment], voice: VoiceProfile, rate: int
    ) -> list[Try]:
        classifier = self._classifier
        measured = measure_words(model, classifier.network, features, segments)
        norm = voice.norm(band_for(rate), goodness_of(measured, classifier.norms))
        tries = {at: Try(one.unit, one.start, one.end) for at, one in enumerate(segments)}
        for at, evidence in evidence_of(segments, measured, classifier.norms, norm).items():
            if not was_said(evidence):
                del tries[at]
                continue
            mispronounced, substituted = classifier.odds(evidence)
            chance = classifier.chance(evidence)
            wrong: Status = "substituted" if substituted > mispronounced else "mispronounced"
            tries[at] = tries[at]._replace(
                status=wrong if chance > classifier.threshold else "correct", miscue=round(chance, 5)
            )
        return list(tries.values())

"""Speaks in a voice that `hubbub voice build` made."""

from collections.abc import Mapping, Sequence
from itertools import accumulate, pairwise
from pathlib import Path

import numpy as np

from servers.acoustics import pcm
from servers.acoustics.pcm import Samples
from servers.english.lexicon.dictionary import Phones
from servers.english.lexicon.letter_to_sound import shipped_network
from servers.english.lexicon.phone_features import IS_VOWEL, PAUSE
from servers.english.lexicon.stressed import Lexicon, with_stress
from servers.synthesizer.base import Sound, Voice
from servers.synthesizer.phrasing import PHRASE_PAUSE
from servers.synthesizer.units import intonation, targets
from servers.synthesizer.units.contexts import Records, describe
from servers.synthesizer.units.corpus import RATE, Corpus
from servers.synthesizer.units.joins import Numbers, Pulses
from servers.synthesizer.units.passages import Passages, Plan
from servers.synthesizer.units.search import Search
from servers.synthesizer.units.sentence import Tune, Word, words_of

# The aligner gives a pause the faint ends of the sounds beside it, so this many marks of it are said too.
_ONSET_MARKS, _RELEASE_MARKS = 2, 5
_LOUDEST = 0.98


class BuiltVoice(Voice):
    """Joins pieces of someone's recordings, at their pace and with no silence at either end."""

    is_quick = True

    def __init__(self, path: Path, overrides: Mapping[str, list[Phones]]) -> None:
        self._corpus = corpus = Corpus.load(path)
        self._passages, self._search = Passages(corpus, Lexicon(overrides)), Search(corpus)
        pitches = corpus.units["sound"][:, targets.PITCH]
        self._usual_pitch = float(np.median(pitches[IS_VOWEL[corpus.contexts["phone"]]].astype(np.float32)))
        # Now, or the first unknown word would wait for it.
        shipped_network()

    def render(self, phrase: str) -> Sound:
        plan = self._passages.plan(words_of(phrase.split()))
        samples, starts = self._join(plan, is_question=phrase.endswith("?"))
        firsts = [0, *accumulate(2 * len(word.phones) for word in plan.words)][:-1]
        return samples, RATE, [float(start) / RATE for start in np.append(starts, len(samples))[firsts]]

    def render_phones(self, phones: Sequence[str], slowness: float) -> Sound:
        word = Word("", Tune.FALL, with_stress(tuple(phones)), pause_follows=True)
        halves = 2 * len(phones)
        plan = Plan([word], np.full(halves, -1), [np.zeros(0, np.intp)] * halves)
        return self._join(plan, is_question=False)[0], RATE

    def warm_up(self) -> None:
        self.render("Hello.")

    def _join(self, plan: Plan, is_question: bool) -> tuple[Samples, Numbers]:
        """Choose and join the units for a plan. Also give the sample at which each half-phone begins."""
        if not len(plan.fixed):
            return pcm.silence(0, RATE), plan.fixed
        wanted = self._search.with_recorded_phones(describe(plan.words))
        sounds = targets.predict(self._corpus.effects, wanted)
        if is_question:
            intonation.aim(wanted, sounds, self._usual_pitch)
        units = self._search.best_units(plan, wanted, sounds)
        # Within a recorded passage, the speaker's own pauses are kept.
        carries_on = (plan.fixed[:-1] >= 0) & (plan.fixed[1:] == plan.fixed[:-1] + 1)
        carries_on &= np.array([word.tune < Tune.FALL for word in plan.words for _ in 2 * word.phones])[:-1]
        breaks = np.flatnonzero((wanted["near"] == PAUSE)[1:] & (wanted["half"] == 0)[1:] & ~carries_on) + 1
        parts: list[Samples] = []
        starts = []
        for start, end in pairwise([0, *breaks, len(units)]):
            pulses = self._pulses(units[start:end], carries_on[start : end - 1])
            if is_question and end == len(units) and (plan.fixed[start:] < 0).any():
                self._shape_question(pulses, wanted[start:])
            sound, own_starts = pulses.sound()
            starts.append(own_starts + sum(map(len, parts)))
            parts += [sound, pcm.silence(PHRASE_PAUSE, RATE)]
        samples = np.concatenate(parts[:-1])
        return samples * np.float32(_LOUDEST / np.abs(samples).max(initial=_LOUDEST)), np.concatenate(starts)

    def _pulses(self, units: Numbers, carries_on: np.ndarray) -> Pulses:
        starts, ends = (self._corpus.units[side][units].astype(np.intp) for side in ("start", "end"))
        ends[:-1][carries_on] = starts[1:][carries_on]
        opens, closes = self._corpus.contexts["near"][units[[0, -1]]] == PAUSE
        starts[0] -= _ONSET_MARKS * opens
        ends[-1] += _RELEASE_MARKS * closes
        return Pulses(self._corpus, starts, ends, units)

    def _shape_question(self, pulses: Pulses, wanted: Records) -> None:
        first = int(pulses.firsts[min(intonation.tail_of(wanted), len(wanted) - 1)])
        pulses.shifts += intonation.shifts(pulses.pitches + pulses.shifts, first, wanted["tune"][-1], self._usual_pitch)

"""Makes a question end as one, in a voice that may never have recorded any."""

import numpy as np

from servers.acoustics.pcm import Samples
from servers.synthesizer.units.contexts import Records
from servers.synthesizer.units.sentence import Tune
from servers.synthesizer.units.targets import PITCH

# In semitones from the speaker's usual pitch: at the last stressed vowel, and at the end.
CONTOURS = {Tune.RISE: (-1.0, 6.0), Tune.FALL: (1.5, -3.5)}
# Past this many semitones, a moved pitch no longer sounds like the speaker.
MOST_SHIFT = 7.0
# Units that already move this share of the way are left as they were recorded.
_ENOUGH = 0.6
_LEAD_IN_PULSES = 8


def aim(wanted: Records, sounds: Samples, usual_pitch: float) -> None:
    """Sets the pitch that the search looks for at the end of a question."""
    tail = tail_of(wanted)
    sounds[tail:, PITCH] = _contour(Tune(wanted["tune"][-1]), usual_pitch, np.linspace(0, 1, len(wanted) - tail))


def tail_of(wanted: Records) -> int:
    """The half-phone at which the last phrase's tune begins."""
    return int(np.flatnonzero(wanted["tail"] == 0).max(initial=-1)) + 1


def shifts(pitches: Samples, first: int, tune: Tune, usual_pitch: float) -> Samples:
    """Find the semitones that take the pulses from `first` on to the tune. An unvoiced one has the pitch NaN."""
    moves = np.zeros(len(pitches), np.float32)
    voiced = first + np.flatnonzero(~np.isnan(pitches[first:]))
    if len(voiced) < 4:
        return moves
    contour = _contour(tune, usual_pitch, np.linspace(0, 1, len(voiced)))
    quarter = len(voiced) // 4
    own, ideal = (np.median(line[-quarter:]) - np.median(line[:quarter]) for line in (pitches[voiced], contour))
    if own / ideal < _ENOUGH:
        moves[voiced] = np.clip(contour - pitches[voiced], -MOST_SHIFT, MOST_SHIFT)
        lead_in = np.arange(max(voiced[0] - _LEAD_IN_PULSES, 0), voiced[0])
        moves[lead_in] = moves[voiced[0]] * (1 - (voiced[0] - lead_in) / (_LEAD_IN_PULSES + 1))
    return moves


def _contour(tune: Tune, usual_pitch: float, progress: np.ndarray) -> Samples:
    start, end = CONTOURS[tune]
    return np.asarray(usual_pitch + start + (end - start) * progress ** (1.5 if tune == Tune.RISE else 1), np.float32)

"""A synthesized caller on a telephone line, to try a domain by voice."""

import random
import re
import shutil
import subprocess
import tempfile
from collections.abc import Mapping, Sequence
from pathlib import Path

import numpy as np

from hub.errors import HubbubError
from servers.acoustics import pcm
from servers.acoustics.pcm import NARROWBAND, WIDEBAND, Samples
from servers.audio.files import append_to_wav, read_audio, start_wav
from servers.audio.telephone import by_telephone
from servers.english.lexicon.dictionary import VOWELS, Phones, pronounce, unstressed
from servers.english.lexicon.letter_to_sound import guess
from servers.english.normalise import spoken_form
from servers.english.voices import FLITE_VOICES
from servers.synthesizer.speaker import Speaker
from servers.synthesizer.speech import RATE

SYSTEM_VOICE = "system"
# Each utterance draws one of each. Speed moves the pitch with it, as on a tape.
SPEEDS, PEAKS, NOISE_DECIBELS = (0.94, 1.06), (0.2, 0.7), (30, 40)
QUIET_SECONDS = 0.3

_LETTER_A = re.compile(r"\ba(?= [b-hj-z]\b(?!'))|(?<=\b(?<!')[b-hj-z] )a\b|(?<=\b[a-z] [a-z] )a\b", re.IGNORECASE)
_Pronunciations = Mapping[str, list[Phones]]


class CallerVoices:
    """Records what simulated callers say, with the task's `pronunciations`. Close it after use.

    `wanted` are flite's voices by name and Piper's by path. By default flite's, or without it the system's own.
    """

    def __init__(self, pronunciations: _Pronunciations, wanted: Sequence[str] = ()) -> None:
        has_flite = shutil.which("flite")
        self.names = list(wanted or (FLITE_VOICES if has_flite else [SYSTEM_VOICE]))
        self._flite = _Flite(pronunciations)
        self._speakers: dict[str, Speaker] = {}
        for name in self.names:
            if name in FLITE_VOICES and not has_flite:
                raise HubbubError(f"the voice {name} needs the program flite")
            if name not in (*FLITE_VOICES, SYSTEM_VOICE) and not Path(name).is_file():
                raise HubbubError(f"the voice {name} is not a Piper file, nor one of {', '.join(FLITE_VOICES)}")
            if name not in FLITE_VOICES:
                self._speakers[name] = Speaker(None if name == SYSTEM_VOICE else Path(name), pronunciations)

    def record(self, text: str, path: Path, voice: str, seed: int | str = 0) -> Path:
        """Write the text as it comes down the line, at 8 kHz. `voice` is one of `names`."""
        said = _LETTER_A.sub("A", spoken_form(text).lower())
        if not re.search("[a-zA-Z]", said):
            speech, rate = pcm.silence(1, RATE), RATE
        elif speaker := self._speakers.get(voice):
            speech, rate = np.concatenate(list(speaker.speak(said))), RATE
        else:
            speech, rate = self._flite.speak(said, voice)
        start_wav(path, NARROWBAND)
        append_to_wav(path, _down_the_line(speech, rate, random.Random(seed)), NARROWBAND)
        return path

    def close(self) -> None:
        for speaker in self._speakers.values():
            speaker.close()


def _down_the_line(speech: Samples, rate: int, chance: random.Random) -> Samples:
    speech = pcm.resample(speech, round(rate * chance.uniform(*SPEEDS)), WIDEBAND)
    speech = speech * np.float32(chance.uniform(*PEAKS) / max(np.abs(speech).max(), 1e-3))
    level = speech.std() / 10 ** (chance.uniform(*NOISE_DECIBELS) / 20)
    padded = np.pad(speech, round(QUIET_SECONDS * WIDEBAND))
    hiss = np.random.default_rng(chance.getrandbits(32)).normal(0, level, len(padded))
    return by_telephone((padded + hiss).astype(np.float32), WIDEBAND)


class _Flite:
    """Runs flite, with our lexicon's phones for each word that it would say otherwise: a caller knows the word."""

    def __init__(self, pronunciations: _Pronunciations) -> None:
        self._pronunciations = pronunciations
        self._corrections: dict[str, Phones] = {"lettera": ("EY1",)}

    def speak(self, text: str, voice: str) -> tuple[Samples, int]:
        text = re.sub(r"\bA\b", "lettera", text)
        words = set(re.findall("[a-z']+", text))
        for word, ways in pronounce(words - self._corrections.keys(), self._pronunciations).items():
            own = _flite("-ps", "-t", word, "-o", "none").upper().split()
            is_right = len(word) == 1 or _broadly(own) in map(_broadly, ways)
            self._corrections[word] = () if is_right else self._stressed(word, ways[0])
        entries = [f"{word} : {' '.join(phones)}\n" for word in words if (phones := self._corrections.get(word))]
        with tempfile.TemporaryDirectory(prefix="hubbub-") as folder:
            lexicon, sound = Path(folder, "lexicon"), Path(folder, "said.wav")
            lexicon.write_text("".join(entries).lower().replace("ah0", "ax0"))
            _flite("-voice", voice, "-add_lex", str(lexicon), "-t", text, "-o", str(sound))
            return read_audio(sound)

    def _stressed(self, word: str, phones: Phones) -> Phones:
        """Add guessed stress to phones, since the dictionary marks none."""
        model = self._pronunciations.get(word, guess([word]))[0]
        stresses = (str(int(phone[-1] in "12")) for phone in model if phone[:2] in VOWELS)
        return tuple(phone + next(stresses, "0") if phone in VOWELS else phone for phone in phones)


def _broadly(phones: Sequence[str]) -> list[str]:
    """Drop the differences between phones that are a matter of accent."""
    alike = {"AX": "AH", "IH": "AH", "AO": "AA", "AXR": "ER"}
    return [alike.get(phone, phone) for phone in unstressed(phones) if phone != "PAU"]


def _flite(*arguments: str) -> str:
    done = subprocess.run(["flite", *arguments], capture_output=True, text=True, check=False)
    if done.returncode:
        raise HubbubError(f"flite failed: {done.stderr.strip() or done.returncode}")
    return done.stdout

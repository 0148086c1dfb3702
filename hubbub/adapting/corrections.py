"""The call log's corrected turns, as recordings to adapt on."""

from pathlib import Path
from typing import NamedTuple
from urllib.parse import quote

import sqlalchemy as sa

from hubbub.adapting.recordings import Recording
from hubbub.review.calls import Calls
from hubbub.review.sound import flac_of
from hubbub.review.word_errors import scored_words


class Corrections(NamedTuple):
    """Corrected turns. `texts` are those with no recording, which the language model can still learn from."""

    recordings: list[Recording]
    texts: list[str]


def read_corrections(engine: sa.Engine, ids: list[str], folder: Path, most: int) -> Corrections:
    """Read the calls' corrected turns. The sound of the `most` latest goes to the folder, named as in a trn file."""
    calls, found = Calls(engine), Corrections([], [])
    for call in map(calls.call, reversed(ids)):
        for turn in call.turns:
            if not (words := scored_words(turn.transcript or "")):
                continue
            if len(found.recordings) < most and (flac := flac_of(engine, call.id, turn.utterance or "")):
                # Whoever starts a call chooses its id, so it is not trusted as a file's name.
                file = folder / f"{quote(call.id, safe='')[:200]}_{turn.number:03}"
                file.write_bytes(flac)
                found.recordings.append(Recording(file, words))
            else:
                found.texts.append(" ".join(words))
    return found

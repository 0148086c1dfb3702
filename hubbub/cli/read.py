"""`hubbub read`: assesses recordings of reading aloud."""

import contextlib
import os
import time
from argparse import Namespace
from collections import defaultdict
from pathlib import Path
from typing import Any

import soundfile

from hub.errors import HubbubError, SourceError
from hubbub.adapting.recordings import manifest_entry, manifest_rows
from hubbub.cli.output import Output, check_destination
from hubbub.cli.readers import open_readers
from servers.acoustics.pcm import Samples
from servers.audio.files import read_audio
from servers.english.words import bare
from servers.folders import TASKS
from servers.reading.assessment import Assessment
from servers.reading.book import read_book
from servers.reading.miscues.assessor import Assessor
from servers.reading.records.figures import in_a_line
from servers.reading.records.marks import miscues_of
from servers.reading.records.readers import Readers, Reading, tidy_name
from servers.reading.records.running_record import running_record
from servers.reading.voice_profile import VoiceProfile

MAX_SECONDS = 3600


def read(args: Namespace, output: Output) -> None:
    if args.manifest:
        if args.inputs or args.chapter or args.record or args.reader is not None:
            raise HubbubError("--manifest takes no story, --chapter, --reader or --record")
        _read_manifest(args.manifest, output)
        return
    if len(args.inputs) < 2:
        raise HubbubError("give a story and a recording of it, or --manifest FILE")
    story, *files = map(Path, args.inputs)
    if args.record:
        if len(files) > 1:
            raise HubbubError("--record is for one recording at a time")
        check_destination(args.record, ".html", ".htm")
    book = read_book(_story(story), args.chapter)
    for warning in book.warnings:
        output.warn(warning)
    with contextlib.nullcontext() if args.reader is None else open_readers(args.db) as readers:
        name = tidy_name(args.reader) if readers else ""
        assessor = Assessor()
        for file in files:
            try:
                reading, samples, rate = _assess(assessor, book.title, book.words, file, readers, name)
            except HubbubError as error:
                _refuse(output, str(file), error)
                continue
            _report(output, file, reading.assessment, {"reader": name, "reading": reading.id} if readers else {})
            if args.record:
                args.record.write_bytes(running_record(reading, samples, rate))
                output.note(f"Wrote {args.record}")


def _story(path: Path) -> Path:
    """Find a story: a file, or else one that comes with Hubbub."""
    shipped = {file.stem: file for file in (TASKS / "book" / "stories").glob("*.md")}
    if os.path.exists(path):
        return path
    if str(path) not in shipped and not path.suffix:
        raise HubbubError(f"{path} is neither a file nor one of Hubbub's stories ({', '.join(sorted(shipped))})")
    return shipped.get(str(path), path)


def _assess(
    assessor: Assessor, title: str, words: list[str], file: Path, readers: Readers | None, name: str
) -> tuple[Reading, Samples, int]:
    samples, rate = _sound(file)
    voice = VoiceProfile.from_bytes(readers.voice(name) if readers else None)
    number = 0
    assessment = assessor.assess(samples, rate, words, voice)
    if readers:
        learnt = None if "problem" in assessment else voice.to_bytes()
        number = readers.keep(name, title, words, assessment, samples, rate, learnt)
    return Reading(number, name, time.time(), title, len(samples) / rate, words, assessment), samples, rate


def _read_manifest(manifest: Path, output: Output) -> None:
    rows = list(manifest_rows(manifest))
    if not rows:
        raise HubbubError(f"there are no recordings in {manifest}")
    assessor = Assessor()
    voices: defaultdict[str, VoiceProfile] = defaultdict(VoiceProfile)
    for place, row in rows:
        file = None
        try:
            file, text, fields = manifest_entry(row, manifest.parent, place)
            if not bare(text):
                raise SourceError(place, "its text has no words to read")
            speaker = "" if fields.get("speaker") is None else str(fields["speaker"]).strip()
            voice = voices[speaker.casefold()] if speaker else VoiceProfile()
            assessment = assessor.assess(*_sound(file), text.split(), voice)
        except HubbubError as error:
            _refuse(output, str(file) if file else None, error)
        else:
            _report(output, file, assessment, {"speaker": speaker} if speaker else {})


def _sound(file: Path) -> tuple[Samples, int]:
    if not (str(file).isprintable() or os.path.exists(file)):
        raise HubbubError(f"{str(file)!r}: no such file")
    if _is_too_long(file):
        raise HubbubError(f"{file}: longer than the limit of an hour; cut it into shorter recordings")
    return read_audio(file, MAX_SECONDS)


def _is_too_long(file: Path) -> bool:
    """Tell whether there is sound after the hour, without decoding up to there or trusting the header."""
    with contextlib.suppress(soundfile.LibsndfileError, OSError, TypeError, ValueError):
        if file.is_file():
            with soundfile.SoundFile(file) as sound:
                limit = MAX_SECONDS * sound.samplerate
                return bool(sound.frames > limit and sound.seek(limit) and len(sound.read(1)))
    return False


def _refuse(output: Output, file: str | None, error: HubbubError) -> None:
    output.complain(error)
    output.write({"file": file, "error": str(error)}, f"{file or 'A line'}: not assessed")


def _report(output: Output, file: Path, assessment: Assessment, whose: dict[str, Any]) -> None:
    output.write({"file": str(file), **whose, **assessment}, f"{file}: {in_a_line(assessment)}")
    for miscue in miscues_of(assessment):
        output.note(f"  {miscue.clock:>5}  {miscue.name:<15}  {miscue.text}")
    if "reading" in whose:
        output.note(f"Kept as reading {whose['reading']} of {whose['reader']}")

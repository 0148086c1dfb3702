"""The command that adapts the recognizers to a user's own calls and texts."""

import dataclasses
import os
import tempfile
from argparse import Namespace
from collections.abc import Sequence
from pathlib import Path

from hub.errors import HubbubError
from hubbub.adapting.child import child_voices
from hubbub.adapting.corrections import Corrections, read_corrections
from hubbub.adapting.recordings import Recording, read_recordings
from hubbub.adapting.voices import MOST_RECORDINGS, Adapted, TooLittleSpeechError, adapt_voices
from hubbub.cli.logged import check_dates, existing_log
from hubbub.cli.output import Output
from hubbub.review.calls import Calls, Selection
from servers.acoustics import transforms
from servers.domain.files import Domain
from servers.language_model.adapting import adapt_language
from servers.storage.engines import name_of


def adapt(args: Namespace, output: Output) -> None:
    if args.domain and args.sentences:
        raise HubbubError("name either a domain or a file of sentences")
    domain = Domain(args.domain, args.data) if args.domain else None
    base = domain or args.sentences
    if not (args.calls or args.corrections or args.text or args.child is not None):
        raise HubbubError("adapt needs --calls, --text or both, or else --corrections or --child")
    if args.child is not None and (args.calls or args.corrections or not 0 <= args.child <= 2):
        raise HubbubError("--child takes a power from 0 to 2, and no --calls or --corrections")
    if args.gender and args.corrections:
        raise HubbubError("the call log has no genders, so --gender cannot go with --corrections")
    if args.text and not base:
        raise HubbubError("--text needs the domain whose language it adapts, or --sentences FILE")
    nearest = next(folder for folder in (args.out.absolute(), *args.out.absolute().parents) if folder.exists())
    if not (nearest.is_dir() and os.access(nearest, os.W_OK)):
        raise HubbubError(f"cannot write to {args.out}: {nearest} is not a folder that you can write in")
    recordings = [recording for path in args.calls for recording in read_recordings(path)]
    if args.gender and not (recordings := [r for r in recordings if r.gender == args.gender]):
        raise HubbubError(f"no recording has the gender {args.gender}")
    # The voices are written last, so that nothing is if either part is refused.
    with tempfile.TemporaryDirectory(prefix="hubbub-adapt-") as folder:
        corrected, texts = _corrections(args, domain, Path(folder), MOST_RECORDINGS - len(recordings), output)
        recordings += corrected
        try:
            voices = _estimate_voices(recordings, domain, folder + os.sep, output) if recordings else None
        except TooLittleSpeechError as shortage:
            if args.calls or not base:
                raise
            # The first few corrections can already teach it words.
            output.warn(f"{shortage}; only the language model is adapted")
            voices, texts = None, [*texts, *(" ".join(recording.words) for recording in corrected)]
    if base:
        texts += [" ".join(recording.words) for recording in voices.used] if voices else []
        _adapt_language(base, [*args.text, texts] if texts else args.text, args.out, output)
    if voices:
        _save_voices(voices, args, output)
    if args.child is not None:
        file = transforms.save(args.out, child_voices(args.child), f"the adult transforms, at the power {args.child}")
        output.write({"file": str(file)}, f"Wrote {file}. The method's authors call it patent-pending.")
    output.note(f"Use it with --adapted {args.out}")


def _corrections(args: Namespace, domain: Domain | None, folder: Path, most: int, output: Output) -> Corrections:
    if not args.corrections:
        return Corrections([], [])
    check_dates(args)
    with existing_log(args.db) as engine:
        ids = Calls(engine).transcribed(Selection((), domain.name if domain else None, args.since, args.until))
        found = read_corrections(engine, ids, folder, most)
    if not (found.recordings or found.texts):
        raise HubbubError(f"there are no corrected turns{f' of {domain.name}' if domain else ''} in {name_of(engine)}")
    if not (found.recordings or domain or args.sentences):
        raise HubbubError("the corrected turns have no sound; name their domain to adapt its language model to them")
    output.note(f"Corrected turns: {len(found.recordings)} with their sound, and {len(found.texts)} without.")
    return found


def _estimate_voices(recordings: list[Recording], domain: Domain | None, scratch: str, output: Output) -> Adapted:
    output.note("Aligning the recordings.")
    overrides = domain.task.pronunciations if domain else {}
    return adapt_voices(recordings, overrides, lambda why: output.warn(f"left out {why.removeprefix(scratch)}"))


def _save_voices(adapted: Adapted, args: Namespace, output: Output) -> None:
    by_band, used, seconds = adapted
    sources = ["/".join(path.absolute().parts[-2:]) for path in args.calls] + ["the call log"] * args.corrections
    source = f"{len(used)} recordings of {', '.join(sources)}"
    file = transforms.save(args.out, by_band, source)
    warps = {band.name: voices.warps for band, voices in by_band.items()}
    fields = {"file": str(file), "recordings": len(used), "seconds": seconds, "warps": warps}
    bands = [f"  {band}: warps from {own[0]} to {own[-1]}" for band, own in warps.items()]
    output.write(fields, "\n".join([f"Wrote {file}, from {seconds:.0f} s in {len(used)} recordings", *bands]))


def _adapt_language(base: Domain | Path, sources: Sequence[Path | list[str]], folder: Path, output: Output) -> None:
    report = adapt_language(base, sources, folder)
    lines = [f"Wrote {report.file}, which holds the texts' sentences"]
    lines += [f"  weight {weight:.2f}: {name}" for name, weight in report.weights.items()]
    lines += [f"  perplexity {report.perplexity_before:.1f} before and {report.perplexity_after:.1f} after, held out"]
    lines += [f"  {len(report.new_words)} new words"]
    if report.perplexity_after > report.perplexity_before:
        lines += ["  The known words are predicted no better, so it is worth using only for the new ones."]
    output.write(dataclasses.asdict(report) | {"file": str(report.file)}, "\n".join(lines))

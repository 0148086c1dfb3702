"""Adapts a language model to transcripts and notes, with the weights that make held-out sentences likeliest."""

from collections.abc import Sequence
from dataclasses import dataclass, replace
from pathlib import Path

import numpy as np

from hub.errors import HubbubError
from hub.sources import read_text
from servers.domain.files import Domain
from servers.language_model.adaptation import Text, save_texts
from servers.language_model.classes import Tagger
from servers.language_model.prose import looks_like_notes, sentences_in
from servers.language_model.smoothing import kneser_ney
from servers.language_model.sources import GrammarSource, SentenceSource, Source
from servers.language_model.states import OPEN
from servers.language_model.trigram import Floats, Vocabulary, perplexity

FOLDS, ROUNDS = 5, 100
MOST_WORDS, MOST_NEW_WORDS = 1_000_000, 20_000
# With little text the weights stay near this share for the texts, which counts as so many held-out words.
PRIOR_SHARE, PRIOR_WORDS = 0.2, 30
# Commands must stay audible though no transcript has them, and notes predict notes better than they do speech.
LEAST_BESIDE_TRANSCRIPTS, LEAST_BESIDE_NOTES = 0.1, 0.7
# A text's new words must stay audible too.
LEAST_FOR_ALL_TEXTS = 0.1


@dataclass(frozen=True)
class Report:
    """What adapting did. Perplexities are on held-out words that were known before, with a name as its class."""

    file: Path
    base_weight: float
    weights: dict[str, float]
    notes: list[str]
    held_out_words: int
    perplexity_before: float
    perplexity_after: float
    new_words: list[str]


def adapt_language(base: Domain | Path, sources: Sequence[Path | Sequence[str]], folder: Path) -> Report:
    """Adapt a domain's model, or that of a file of sentences, to files and lists of transcribed turns."""
    model = GrammarSource(base) if isinstance(base, Domain) else SentenceSource(base)
    texts, notes = _read(sources)
    tagger = Tagger(model.classes, model.words)
    tagged = [list(map(tagger.tag, text.words())) for text in texts]
    words = [word for sentences in tagged for sentence in sentences for word in sentence]
    new_words = sorted(set(words) - model.words - model.classes.keys())
    if len(words) > MOST_WORDS or len(new_words) > MOST_NEW_WORDS:
        found = f"{len(words)} words, {len(new_words)} of them new"
        raise HubbubError(f"the texts have {found}; the limits are {MOST_WORDS} and {MOST_NEW_WORDS}")
    # Weights are for predicting speech, so notes are held out only when there is nothing else.
    spoken = [at for at, text in enumerate(texts) if text.name not in notes]
    before, each = _held_out(model, tagged, spoken or range(len(texts)), new_words)
    weights = _likeliest_weights(each, LEAST_BESIDE_TRANSCRIPTS if spoken else LEAST_BESIDE_NOTES)
    texts = [replace(text, weight=round(float(weight), 6)) for text, weight in zip(texts, weights[1:], strict=True)]
    return Report(
        file=save_texts(folder, model.name, texts),
        base_weight=round(float(weights[0]), 6),
        weights={text.name: text.weight for text in texts},
        notes=notes,
        held_out_words=each.shape[1],
        perplexity_before=perplexity(before[before > 0]),
        perplexity_after=perplexity((weights @ each)[before > 0]),
        new_words=new_words,
    )


def _read(sources: Sequence[Path | Sequence[str]]) -> tuple[list[Text], list[str]]:
    """The texts, and the names of those that are notes."""
    texts: list[Text] = []
    notes = []
    for source in sources:
        if isinstance(source, Path | str):
            name, content = str(source), read_text(Path(source))
            is_notes = Path(source).suffix.lower() in (".md", ".markdown") or looks_like_notes(content)
        else:
            name, content, is_notes = "the transcripts", "\n".join(source), False
        if not (sentences := sentences_in(content, is_notes)):
            raise HubbubError(f"there are no sentences in {name}")
        # A second copy would have seen the first one's held-out sentences.
        if all(sentences != text.sentences for text in texts):
            texts.append(Text(name, 0, sentences))
            notes += [name] * is_notes
    if not texts:
        raise HubbubError("there is no text to adapt on")
    return texts, notes


def _held_out(
    model: Source, texts: list[list[list[str]]], tested: Sequence[int], new_words: list[str]
) -> tuple[Floats, Floats]:
    """Score held-out words of some texts by the unadapted model, and by each model to mix, which has not seen them."""
    old = Vocabulary([*model.words, *model.classes])
    vocabulary = Vocabulary([*old.words, *new_words])
    whole = [model.trigrams(vocabulary)[OPEN], *(kneser_ney(text, vocabulary) for text in texts)]
    columns = []
    for number in tested:
        text = texts[number]
        for fold in range(FOLDS):
            first, last = len(text) * fold // FOLDS, len(text) * (fold + 1) // FOLDS
            models = [*whole[: number + 1], kneser_ney(text[:first] + text[last:], vocabulary), *whole[number + 2 :]]
            grams = vocabulary.grams(text[first:last])
            columns.append(np.array([trigram.look_up(grams)[0] for trigram in models]))
    held_out = old.grams(sentence for number in tested for sentence in texts[number])
    return model.trigrams(old)[OPEN].look_up(held_out)[0], np.hstack(columns)


def _likeliest_weights(each: Floats, least_for_base: float) -> Floats:
    """Find the mixture's weights by expectation-maximisation. The first row of `each` is the unadapted model's."""
    texts = len(each) - 1
    weights = prior = np.array([1 - PRIOR_SHARE, *[PRIOR_SHARE / texts] * texts])
    least = np.array([least_for_base, *[LEAST_FOR_ALL_TEXTS / texts] * texts])
    for _ in range(ROUNDS):
        counts = weights * (each @ (1 / (weights @ each))) + PRIOR_WORDS * prior
        weights = _at_least(counts, least)
    return weights


def _at_least(counts: Floats, least: Floats) -> Floats:
    """Shares in proportion to `counts`, save those that would fall below `least`."""
    held = np.zeros(len(counts), bool)
    while True:
        shares = np.where(held, least, counts * (1 - least[held].sum()) / counts[~held].sum())
        if (shares >= least).all():
            return shares
        held |= shares < least

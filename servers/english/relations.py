"""Words a constraint, to be said back."""

from servers.english.saying import listing


def constraint_in_words(relation: str, values: list[str], in_passing: str, is_an_amount: bool) -> str:
    """`in_passing` is the first value as an echo has it, such as "on Delta" or "four stars". It may be empty."""
    if relation == "not":
        return f"not {in_passing}" if in_passing else f"no {values[0]}"
    if relation == "one_of":
        said = listing(values, "or")
    elif relation in ("at_least", "at_most") and not is_an_amount:
        said = f"{values[0]} or {'later' if relation == 'at_least' else 'earlier'}"
    else:
        said = f"{relation.replace('_', ' ')} {listing(values)}"
    return in_passing.replace(values[0], said, 1) if is_an_amount and values[0] in in_passing else said

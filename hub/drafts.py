"""Drafts: work that a call has done ahead, kept in its state until one of them is committed."""

from hub.wire import Keys


def save_draft(state: Keys, draft: Keys) -> None:
    """Keep a draft under its :attempt.

    Only two can still be wanted: the newest, and the one that it :follows, whose commit may have to be sent again.
    """
    drafts = [*state.get("drafts", ()), draft]
    newest = max(kept.get("attempt", 0) for kept in drafts)
    followed = max(kept.get("follows", 0) for kept in drafts)
    state["drafts"] = [kept for kept in drafts if kept.get("attempt", 0) in (newest, followed)]


def load_draft(state: Keys, attempt: object) -> Keys:
    """Give the keys of that attempt's draft, or none."""
    return next((draft for draft in reversed(state.get("drafts", ())) if draft.get("attempt") == attempt), {})

from hub.drafts import load_draft, save_draft


def test_only_the_newest_draft_and_the_last_one_committed_are_kept():
    state = {}
    # The fifth is late, as when its recognition took longer than the sixth's.
    for attempt, follows in ((1, 0), (2, 0), (3, 2), (4, 2), (6, 2), (5, 2)):
        save_draft(state, {"attempt": attempt, "follows": follows, "say": f"reply {attempt}"})
    kept = {attempt: draft["say"] for attempt in range(8) if (draft := load_draft(state, attempt))}
    assert kept == {2: "reply 2", 6: "reply 6"}

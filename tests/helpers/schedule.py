"""Shares the tests among three workers, so that two cores stay busy while calls wait in real time.

Tests marked `realtime` run one after another in two lanes. All the rest run at a low priority, a file to a worker.
"""

import os

import pytest

LANES = 2
NICENESS = 5
# A test that uses one of these needs a program that only `make test-all` asks for.
FULL_FIXTURES = {"postgres"}


def is_worker(config):
    return hasattr(config, "workerinput")


@pytest.hookimpl(tryfirst=True)
def pytest_collection_modifyitems(config, items):
    for item in items:
        if FULL_FIXTURES.intersection(item.fixturenames):
            item.add_marker(pytest.mark.full)
    if not is_worker(config):
        return
    realtime_files = list(dict.fromkeys(item.path for item in items if item.get_closest_marker("realtime")))
    items.sort(key=lambda item: item.path not in realtime_files)
    for item in items:
        group = f"lane {realtime_files.index(item.path) % LANES}" if item.path in realtime_files else item.path.stem
        item.add_marker(pytest.mark.xdist_group(group))


@pytest.hookimpl(tryfirst=True)
def pytest_runtest_setup(item):
    # The lanes are handed out first, so no worker needs its priority back.
    if is_worker(item.config) and not item.get_closest_marker("xdist_group").args[0].startswith("lane "):
        os.nice(max(0, NICENESS - os.nice(0)))

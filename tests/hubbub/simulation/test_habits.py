"""Callers who exclude, hedge, correct themselves and chat, and the count of wrong saves."""

import re
from contextlib import closing

import pytest
from conftest import NOW
from support import SHOP, make_domain, run

from hubbub.simulation import habits
from hubbub.simulation.calls import Simulation
from hubbub.simulation.report import describe_summary, summary
from servers.domain.files import Domain
from servers.english import caller_phrases

# A parser that reads other words than the caller's.
MISREADER = """\
import re

from hubbub import operation
from servers.parser.server import Parsing


class Misreader(Parsing):
    pass
"""
SILENT = "Confirm_Below: 0\\nEcho_Below: 0\\n"


def play(domain, seeds, share=1.0):
    with closing(Simulation(Domain(domain), NOW, habits=share)) as simulation:
        return [simulation.play(seed) for seed in seeds]

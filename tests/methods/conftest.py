import math

import pytest

from stepcore.exact.polynomial import moore_hodgson
from stepcore.exact.subsets import partition
from stepcore.methods import anytime
from stepcore.methods.machine_flow import equal_length
from stepcore.methods.ssdp import method as ssdp


@pytest.fixture
def no_shortcuts(monkeypatch):
    """The easier ways settle nearly every tiny instance before a method's own proof begins."""
    monkeypatch.setattr(partition, "work", lambda run: math.inf)
    monkeypatch.setattr(anytime, "independent_blocks", lambda instance: [])
    monkeypatch.setattr(ssdp, "settle_by_smiths_rule", lambda run: None)
    monkeypatch.setattr(equal_length, "_times_are_known", lambda instance: False)
    monkeypatch.setattr(moore_hodgson, "applies", lambda selection: not len(selection.occurrences))

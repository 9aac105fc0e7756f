import pytest

from support.networked import Networked


@pytest.fixture
def box(micropython, tmp_path):
    with Networked(micropython, tmp_path) as networked:
        yield networked

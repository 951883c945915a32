import pytest

from etcs.telegrams import Codec


@pytest.fixture(scope="session")
def codec():
    return Codec()

import pytest

import repairlog


@pytest.fixture
def engine():
    return repairlog.Engine()

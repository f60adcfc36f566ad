import os
from pathlib import Path

import pytest
from hypothesis import HealthCheck, settings

from tests.support import Lab

settings.register_profile(
    "seeded",
    derandomize=True,
    max_examples=30,
    deadline=None,
    database=None,
    suppress_health_check=list(HealthCheck),
)
settings.load_profile("seeded")


@pytest.fixture
def lab(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    return Lab(tmp_path)


@pytest.fixture
def patterns():
    folder = os.environ.get("OTA_PATTERN_FILES")
    if not folder:
        pytest.skip("set OTA_PATTERN_FILES to the folder of sample pattern files")
    return Path(folder)

import os
from pathlib import Path

import pytest
from hypothesis import HealthCheck, settings

settings.register_profile(
    "seeded",
    derandomize=True,
    deadline=None,
    database=None,
    max_examples=int(os.environ.get("MANYWAYS_EXAMPLES", "150")),
    suppress_health_check=list(HealthCheck),
)
settings.load_profile("seeded")


@pytest.fixture(scope="session")
def shared():
    """The folder that holds data/ and expected/."""
    if not os.environ.get("MANYWAYS_DATA"):
        pytest.skip("MANYWAYS_DATA is not set; docs/benchmarks.md says where to get the data")
    return Path(os.environ["MANYWAYS_DATA"])

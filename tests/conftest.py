import gc
import os
from contextlib import ExitStack
from pathlib import Path

import pytest
from hypothesis import HealthCheck, settings

# The checker and the modules `cases` assert too, and pytest should show their values on a failure.
pytest.register_assert_rewrite("tests.problems", "tests.support")

settings.register_profile(
    "seeded",
    derandomize=True,
    deadline=None,
    database=None,
    max_examples=int(os.environ.get("MANYWAYS_EXAMPLES", "150")),
    suppress_health_check=list(HealthCheck),
)
settings.load_profile("seeded")


def pytest_collection_finish():
    """Spare the garbage collector from scanning the many imported libraries again and again."""
    gc.collect()
    gc.freeze()
    gc.set_threshold(10_000)


@pytest.fixture(scope="session")
def shared():
    """The folder that holds data/ and expected/."""
    if not os.environ.get("MANYWAYS_DATA"):
        pytest.skip("MANYWAYS_DATA is not set; docs/benchmarks.md says where to get the data")
    return Path(os.environ["MANYWAYS_DATA"])


@pytest.fixture
def switch():
    """Call it with a switch of tests/support/switches, which then holds until the test ends."""
    with ExitStack() as stack:
        yield stack.enter_context

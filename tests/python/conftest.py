"""The module is imported from the build tree, and the files are built as for the tools' tests."""
import sys
from pathlib import Path

import pytest

sys.path.insert(0, str(Path(__file__).resolve().parents[1] / "cli"))
import harness  # noqa: E402

sys.path.insert(0, str(harness.BUILD / "python"))


@pytest.fixture(scope="session")
def data():
    return harness.require_data()


def pytest_collection_modifyitems(items):
    """A warning that no test expected fails that test; xdist could not even report it."""
    for item in items:
        if Path(__file__).parent in item.path.parents:
            item.add_marker(pytest.mark.filterwarnings("error::nitfkit.NitfWarning"), append=False)

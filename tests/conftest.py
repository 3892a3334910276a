import os
import tempfile

import pytest

# The tests run in two processes, whose matrix products would otherwise fight over the cores.
os.environ.setdefault("OPENBLAS_NUM_THREADS", "1")
# What the buttons keep for Why is not to land in the developer's own cache.
os.environ.setdefault("DEVELOPERS_CACHE", os.environ.get("XDG_CACHE_HOME") or os.path.expanduser("~/.cache"))
CACHE = tempfile.TemporaryDirectory()
os.environ["XDG_CACHE_HOME"] = CACHE.name

pytest.register_assert_rewrite("tests.lists.cross_checks")
pytest_plugins = ["tests.running", "tests.hosts.real_calc"]


@pytest.hookimpl(wrapper=True)
def pytest_runtest_makereport():
    """In CI a skipped test is a failed one."""
    report = yield
    if report.skipped and os.environ.get("CI"):
        report.outcome = "failed"
    return report

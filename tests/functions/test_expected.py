import json
from pathlib import Path

import numpy as np
import pytest

from xlstock import udfs

CASES = [json.loads(line) for line in (Path(__file__).parents[1] / "figures/expected.jsonl").read_text().splitlines()]


@pytest.mark.parametrize(("name", "args", "expected", "tolerance"), CASES)
def test_gives_the_reference_figure(name, args, expected, tolerance):
    result = getattr(udfs, name)(*args)
    if expected == "error":
        assert result in ("#VALUE!", "#NUM!")
    else:
        np.testing.assert_allclose(np.ravel(result), np.ravel(expected), rtol=0, atol=tolerance)

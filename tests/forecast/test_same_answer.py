"""What must not move a level."""

import os
import subprocess
import sys

import numpy as np
import pytest

import xlstock

LEVELS_OF_A_FILE = """
import sys, numpy, xlstock
numpy.save(sys.argv[2], xlstock.next_level(numpy.load(sys.argv[1]), 2, 0.95, season=52))
"""


def levels(history):
    return xlstock.next_level(history, 2, 0.95, season=52)


@pytest.fixture(scope="module")
def history():
    """Slow and brisk sellers with three seasons among them, in a list long enough for the network."""
    rng = np.random.default_rng(0)
    seasons = 1 + 0.5 * np.sin(2 * np.pi * (np.arange(120) / 52 + rng.integers(3, size=(500, 1)) / 3))
    drift = np.exp(np.cumsum(rng.normal(0, 0.03, (500, 120)), axis=1))
    return 1.0 * rng.poisson(rng.lognormal(2.5, 1.5, (500, 1)) * seasons * drift * rng.gamma(5, 0.2, (500, 120)))


def test_another_processor_and_more_threads(history, tmp_path):
    older = {"OPENBLAS_CORETYPE": "Nehalem", "OPENBLAS_NUM_THREADS": "2"}
    older["NPY_DISABLE_CPU_FEATURES"] = " ".join(np.show_config("dicts")["SIMD Extensions"].get("found", []))
    np.save(tmp_path / "in.npy", history)
    command = [sys.executable, "-c", LEVELS_OF_A_FILE, tmp_path / "in.npy", tmp_path / "out.npy"]
    subprocess.run(command, env=os.environ | older, check=True)
    assert np.array_equal(np.load(tmp_path / "out.npy"), levels(history))


def test_unsold_articles(history):
    assert np.array_equal(levels(np.vstack([np.zeros((2, 120)), history]))[2:], levels(history))


def test_a_hundredth_more_articles(history):
    before = levels(history[:-5])
    assert np.mean(np.abs(levels(history)[:-5] - before) <= np.maximum(0.02 * before, 1)) >= 0.95

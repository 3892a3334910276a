"""What an article's periods without demand say of its life cycle: its launch, its end, or too few demands to tell."""

import numpy as np
from scipy.special import gammaln

from xlstock.arrays import Mask

# A run of zeros that chance explains less often than this is the time before a launch, or after an end.
LAUNCH_P_VALUE = 0.01
END_P_VALUE = 1e-4
# The run must also be more than this many times the article's longest other run of zeros, which may be its off season.
OFF_SEASON_MARGIN = 1.5
# An end takes a run of a sixth of the history, kept within these numbers of periods.
END_RUN_DIVISOR = 6
MIN_END_RUN = 6
MAX_END_RUN = 60
# So few demands cannot show that they have become more frequent, however fast the rest of the list changes.
FEW_DEMANDS = 3


def before_launch(observed: Mask, active: Mask, p_value: float) -> Mask:
    """Mark the zeros before an article's first demand, if they are too many for chance or for an off season.

    `observed` marks the periods that are not missing, and `active` those with a demand.
    """
    idle = np.zeros(observed.shape, dtype=bool)
    rows = np.flatnonzero(~active[:, :2].any(axis=1))
    observed = observed[rows]
    active = active[rows]
    waiting = np.arange(observed.shape[1]) < np.argmax(active, axis=1)[:, None]
    wait = np.sum(waiting & observed, axis=1)
    periods = observed.sum(axis=1)
    demands = active.sum(axis=1)
    # The chance that every demand comes after the wait, had they fallen at random among the periods.
    log_factorial = gammaln(np.arange(observed.shape[1] + 1) + 1)
    later = periods - wait
    log_p = (
        log_factorial[later]
        - log_factorial[later - demands]
        - log_factorial[periods]
        + log_factorial[periods - demands]
    )
    suspects = np.flatnonzero(log_p < np.log(p_value))
    zeros = np.cumsum(observed[suspects] & ~active[suspects] & ~waiting[suspects], axis=1)
    longest = np.max(zeros - np.maximum.accumulate(zeros * active[suspects], axis=1), axis=1, initial=0)
    suspects = suspects[wait[suspects] > OFF_SEASON_MARGIN * longest]
    idle[rows[suspects]] = waiting[suspects]
    return idle


def has_ended(observed: Mask, active: Mask) -> Mask:
    """Whether an article's latest zeros are too many for chance, and for a shutdown or a holiday."""
    after_end = before_launch(observed[:, ::-1], active[:, ::-1], END_P_VALUE).sum(axis=1)
    return after_end >= max(MIN_END_RUN, min(observed.shape[1] // END_RUN_DIVISOR, MAX_END_RUN))

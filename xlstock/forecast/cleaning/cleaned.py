"""A list's sales, with each period that would mislead a forecast left out, limited or raised, and the reason why."""

from dataclasses import dataclass
from enum import IntEnum

import numpy as np
from numpy.typing import NDArray

from xlstock.arrays import ByRow, Floats, Indices, Mask
from xlstock.forecast.cleaning.floors import above_floors, credible_shares
from xlstock.forecast.cleaning.freaks import LUMPY_MARGIN, Freaks, find_freaks, peer_lifts
from xlstock.forecast.cleaning.zero_runs import ZeroRuns, list_gaps
from xlstock.forecast.dated.panel import Seasons

# So many cells are cleaned at a time.
BLOCK_CELLS = 500_000
# A peak that other articles shared is a season to come back, once it is this share of a year old and cannot be taken
# for a new level. It is shared if they had at least so many times their usual demand.
PEAK_AGE = 0.25
SHARED_LIFT = 1.25
# A freak that was real may be a season once it is this share of a year old. Until then it raises the average alone.
REAL_AGE = 0.5
# A period in which the firm was open for less than this share says nothing of demand.
LEAST_OPEN = 0.5


class Reason(IntEnum):
    """Why a period is not taken as it was sold."""

    NONE = 0
    GAP = 1  # next to nothing sold in the whole list
    ONE_OFF = 2  # the planner says so
    FREAK = 3
    SHARED_PEAK = 4  # a recent freak of the whole group or list
    SOLD_OUT = 5
    SILENCE = 6  # no sales, between brisk ones
    LATE_SEASON = 7
    LONG_OUT = 8  # nothing on hand, but it looks ended, so its zeros stand
    CLOSED = 9
    SUSPECT = 10  # it may be a freak, and counts in full
    AVERAGED = 11  # a recent freak that was real, spread over the history


@dataclass(frozen=True)
class Evidence(ByRow):
    """What is known of each article's periods beside its sales.

    `capped` sold all that was on offer, `ended_empty` ended with nothing on hand, and `ended_stocked` with some.
    `planned` were `promoted` or had an event. `real` and `one_off` are the planner's word. The last three have an
    entry for each row.
    """

    capped: Mask
    ended_empty: Mask
    ended_stocked: Mask
    promoted: Mask
    planned: Mask
    real: Mask
    one_off: Mask
    empty_now: Mask
    still_sold: Mask
    out_of_season: Mask

    @classmethod
    def none(cls, shape: tuple[int, ...]) -> "Evidence":
        capped, ended_empty, ended_stocked, promoted, planned, real, one_off = np.zeros((7, *shape), dtype=bool)
        empty_now, still_sold, out_of_season = np.zeros((3, shape[0]), dtype=bool)
        return cls(
            capped, ended_empty, ended_stocked, promoted, planned, real, one_off, empty_now, still_sold, out_of_season
        )


@dataclass(frozen=True)
class Cleaned(ByRow):
    """`demand` is NaN in a period that says nothing. `hidden` is the variance a period that estimates of it hide.

    `fractional` marks the rows whose sales are not whole numbers, and `seldom_stocked` those whose demand would be
    estimated far above their sales, and is held down. One that `has_stopped` is to sell nothing before its next season.
    """

    demand: Floats
    hidden: Floats
    reasons: NDArray[np.int8]
    fractional: Mask
    seldom_stocked: Mask
    has_stopped: Mask

    @property
    def latest_reason(self) -> NDArray[np.int8]:
        """That of each row's last period, but for those that are missing, closed or a gap."""
        tells = ~np.isnan(self.demand) | np.isin(self.reasons, (Reason.SOLD_OUT, Reason.LATE_SEASON))
        return self.reasons[np.arange(len(tells)), -1 - np.argmax(tells[:, ::-1], axis=1)]

    @property
    def is_waiting(self) -> Mask:
        """The rows whose latest period had no sales for want of stock, or because the season is late."""
        return np.isin(self.latest_reason, (Reason.SOLD_OUT, Reason.LATE_SEASON))

    def leave_out(self, cells: Mask, reason: Reason) -> None:
        cells = cells & ~np.isnan(self.demand)
        self.demand[cells] = np.nan
        self.reasons[cells] = reason


def _blocks(shape: tuple[int, ...]) -> list[Indices]:
    return np.array_split(np.arange(shape[0]), min(-(-shape[0] * shape[1] // BLOCK_CELLS), shape[0]))


def _limit_freaks(found: Cleaned, evidence: Evidence, groups: Indices | None, seasons: Seasons) -> None:
    year = seasons.year
    blocks = _blocks(found.demand.shape)
    each = [find_freaks(found.demand[rows], evidence.planned[rows], seasons) for rows in blocks]
    freaks = Freaks(
        np.concatenate([rows[some.rows] for rows, some in zip(blocks, each)]),
        np.concatenate([some.periods for some in each]),
        np.concatenate([some.limits for some in each]),
        np.concatenate([some.ordinary for some in each]),
        np.concatenate([some.is_sure for some in each]),
    )
    cells = freaks.rows, freaks.periods
    lifts = peer_lifts(found.demand, groups, freaks)
    shared = (lifts >= SHARED_LIFT) & (found.demand[cells] < LUMPY_MARGIN * lifts * freaks.limits)
    ages = found.demand.shape[1] - freaks.periods
    is_real = evidence.real[cells]
    reasons = np.select(
        [
            shared & (ages > PEAK_AGE * year),
            is_real & freaks.is_sure & (ages <= REAL_AGE * year),
            is_real,
            ~freaks.is_sure,
            shared,
        ],
        [Reason.NONE, Reason.AVERAGED, Reason.NONE, Reason.SUSPECT, Reason.SHARED_PEAK],
        Reason.FREAK,
    )
    found.reasons[cells] = reasons
    excess = (found.demand[cells] - freaks.ordinary) * (reasons == Reason.AVERAGED)
    limited = ~np.isin(reasons, (Reason.NONE, Reason.SUSPECT))
    found.demand[freaks.rows[limited], freaks.periods[limited]] = freaks.ordinary[limited]
    excess = np.bincount(freaks.rows, excess, len(found.demand))
    rows = np.flatnonzero(excess)
    found.demand[rows] *= (1 + excess[rows] / np.nansum(found.demand[rows], axis=1))[:, None]


def _limit_uplift(found: Cleaned, sales: Floats, seasons: Seasons) -> None:
    rows = np.flatnonzero(np.any(found.reasons == Reason.SOLD_OUT, axis=1))
    if not rows.size:
        return
    factors = credible_shares(found.demand[rows], sales[rows], seasons)
    found.demand[rows] *= factors
    found.hidden[rows] *= factors.min(axis=1) ** 2
    found.seldom_stocked[rows] = factors[:, -1] < 1


def _allow_for_stock(found: Cleaned, evidence: Evidence, seasons: Seasons) -> None:
    """Leave out the zeros that an empty shelf or a late season explains, and raise the sales that were cut short."""
    shape = found.demand.shape
    doubted = ~evidence.real
    runs = ZeroRuns(found.demand.copy(), seasons.year)
    found.leave_out(runs.late_seasons().cells(shape) & doubted, Reason.LATE_SEASON)
    floors = evidence.capped.copy()
    refilled = np.zeros(shape, dtype=bool)
    empty = evidence.ended_empty.copy()
    empty[:, -1] |= evidence.empty_now
    if empty.any():
        outs = runs.stock_outs(empty)
        # The period in which goods came back may have been empty for most of its days.
        on_the_shelf = evidence.ended_stocked & ~np.roll(evidence.ended_empty, 1, axis=1)
        is_unwanted = runs.are_unwanted(outs, on_the_shelf)
        doubted &= ~outs[is_unwanted & (outs.ends == shape[1])].cells(shape)
        outs = outs[~is_unwanted]
        is_long = runs.look_final(outs) & ~evidence.still_sold[outs.rows]
        standing = outs[is_long].cells(shape)
        found.reasons[standing & doubted] = Reason.LONG_OUT
        doubted &= ~standing & ~runs.off_seasons().cells(shape)
        found.has_stopped[outs.rows[is_long]] = True
        outs = outs[~is_long]
        # With no other period to go by, the floor is all that there is.
        has_free_sales = np.any((found.demand > 0) & ~evidence.ended_empty, axis=1, keepdims=True)
        floors |= (evidence.ended_empty & has_free_sales) | outs.cells(shape)
        floors[outs.rows, outs.starts - 1] |= doubted[outs.rows, outs.starts]
        refilled[:, 1:] = floors[:, :-1] & (empty | (found.demand == 0))[:, :-1]
        # An empty shelf today, with no word of it before, may have emptied since the history ended.
        refilled[:, -1] |= evidence.empty_now
    # Before its first sale an article was not out of stock, but not yet sold.
    doubted &= np.maximum.accumulate(found.demand > 0, axis=1) | evidence.capped
    floors &= doubted & (found.reasons == Reason.NONE)
    found.leave_out(floors & (found.demand == 0), Reason.SOLD_OUT)
    found.leave_out(runs.silences().cells(shape) & doubted, Reason.SILENCE)
    floors &= found.demand > 0
    refilled &= doubted & (found.reasons == Reason.NONE)
    found.reasons[floors] = Reason.SOLD_OUT
    if (rows := np.flatnonzero(np.any(floors | refilled, axis=1) & np.any(found.demand > 0, axis=1))).size:
        found.demand[rows], hidden = above_floors(found.demand[rows], floors[rows], refilled[rows], seasons.pace)
        found.hidden[rows] = hidden.sum(axis=1) / np.sum(~np.isnan(found.demand[rows]), axis=1)
    _limit_uplift(found, runs.sales, seasons)


@np.errstate(all="ignore")
def clean(
    sales: Floats,
    seasons: Seasons,
    evidence: Evidence | None = None,
    groups: Indices | None = None,
    open_shares: Floats | None = None,
) -> Cleaned:
    """`sales` has no returns in it. `open_shares` has the share of each period in which the firm was not closed."""
    evidence = evidence or Evidence.none(sales.shape)
    fractional = np.any(sales > np.floor(sales), axis=1)
    reasons = np.zeros(sales.shape, dtype=np.int8)
    found = Cleaned(
        sales.copy(),
        np.zeros(len(sales)),
        reasons,
        fractional,
        seldom_stocked=np.zeros(len(sales), bool),
        has_stopped=evidence.out_of_season.copy(),
    )
    if open_shares is not None:
        found.leave_out(np.broadcast_to(open_shares < LEAST_OPEN, sales.shape), Reason.CLOSED)
        found.demand[:] /= open_shares
    gaps = list_gaps(found.demand, seasons)
    found.leave_out(gaps & ~evidence.real & (sales == 0), Reason.GAP)
    found.leave_out(evidence.one_off, Reason.ONE_OFF)
    _limit_freaks(found, evidence, groups, seasons)
    for rows in _blocks(sales.shape):
        block = found[rows]
        _allow_for_stock(block, evidence[rows], seasons)
        found.put(rows, block)
    return found

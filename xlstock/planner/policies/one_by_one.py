"""Running a solver that takes a single article over some rows."""

from collections.abc import Callable

import numpy as np

from xlstock.arrays import Indices, Objects, no_texts
from xlstock.errors import InputError
from xlstock.functions.evaluate import BREAKDOWNS, NO_ANSWER
from xlstock.laws import Process
from xlstock.laws.demand import NEGBIN, POISSON
from xlstock.planner.terms import Cases
from xlstock.progress import Progress


def laws_in_use(cases: Cases) -> Indices:
    """An uncertain mean or lead time widens a Poisson law into a negative binomial one."""
    widened = (cases.demand.law == POISSON) & (cases.cycle().closing.kind == NEGBIN)
    return np.where(widened, NEGBIN, cases.demand.law)


def one_by_one(cases: Cases, solve: Callable[[int, Process], None], progress: Progress) -> Objects:
    """Call `solve` with each row and its demand, with all its uncertainty folded into the sd. Gives the faults."""
    laws = laws_in_use(cases)
    means = np.asarray(cases.demand.mean)
    sds = cases.cycle().closing.sd / np.sqrt(cases.terms.cover)
    faults = no_texts(cases.count)
    for row in progress.each(range(cases.count), "Solving"):
        try:
            solve(row, Process(int(laws[row]), means[row], sds[row]))
        except BREAKDOWNS as error:
            faults[row] = str(error) if isinstance(error, InputError) else NO_ANSWER
    return faults

"""What the user can say about a list, beside what is in it."""

from dataclasses import dataclass, field

LEAST_SERVICE = 0.2
MODELS = ("backorder", "lost-sales", "one-period", "min-max")


@dataclass(frozen=True)
class Reading:
    """How to read a file where it does not say. `columns` maps a header to what its column holds."""

    sheet: str | None = None
    encoding: str | None = None
    decimal: str | None = None
    dates: str | None = None
    period: str | None = None
    blank: str | None = None
    columns: dict[str, str] = field(default_factory=dict)


@dataclass(frozen=True)
class Defaults:
    """Values for the rows that have none of their own. Times are text, since they may carry a unit."""

    service: float | None = None
    fill_rate: float | None = None
    lead_time: str | None = None
    review: str | None = None
    holding_rate: float | None = None
    shortage_cost: float | None = None
    order_cost: float | None = None
    model: str = MODELS[0]
    budget: float | None = None

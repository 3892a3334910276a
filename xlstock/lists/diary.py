"""The dates that are not like others: a country's public holidays, and the planner's own events."""

import datetime as dt
import re
from collections import Counter
from dataclasses import dataclass

from xlstock.errors import InputError
from xlstock.lists.cells.text import folded

EVENT_FORM = (
    '"Fair: 2026-03-09 to 2026-03-15, 2027-03-08", with "closed" or a change such as "+50%" at the end if known'
)
_DATES = re.compile(r"(\d{4}-\d\d-\d\d)(?:\s*(?:to|\.\.|–|-)\s*(\d{4}-\d\d-\d\d))?")
_EFFECT = re.compile(r"[\s,;]*(?:(closed|shut)|([+\-−]\s*\d+(?:\.\d+)?)\s*%)\s*$", re.IGNORECASE)
LONGEST_EVENT = 183
# A name that a country gives to more days of a year than this is that of its weekly day of rest.
MOST_DAYS_OF_A_HOLIDAY = 20


@dataclass(frozen=True)
class Event:
    """Its `days` are counted as date.toordinal counts them. `lift` is the factor on demand that the planner expects."""

    name: str
    days: frozenset[int]
    lift: float | None = None

    @property
    def key(self) -> tuple[str, float | None]:
        """The same for events with one name and effect, however the name is typed."""
        return folded(self.name), self.lift


@dataclass(frozen=True)
class Diary:
    """`country` is a code such as GB, or one with its region such as DE-BW."""

    country: str | None = None
    events: tuple[Event, ...] = ()

    def __bool__(self) -> bool:
        return bool(self.country or self.events)


def _days_between(first: str, last: str) -> range:
    try:
        start = dt.date.fromisoformat(first).toordinal()
        end = dt.date.fromisoformat(last or first).toordinal()
    except ValueError:
        raise InputError(f'"{first}{f" to {last}" * bool(last)}" has a date that does not exist') from None
    if not 0 <= end - start < LONGEST_EVENT:
        raise InputError(f'"{first} to {last}" must end after it starts, and within half a year')
    return range(start, end + 1)


def event_in(text: str) -> Event:
    """From its name, its dates, and perhaps its effect."""
    first = _DATES.search(text)
    rest = text[first.start() :] if first else ""
    effect = _EFFECT.search(rest)
    dates = rest[: effect.start()] if effect else rest
    name = text[: first.start()].strip(" :=") if first else ""
    if not name or _DATES.sub("", dates).replace("and", "").strip(" ,;"):
        raise InputError(f'"{text}" must be a name and dates, as {EVENT_FORM}')
    lift = None
    if effect:
        lift = 1 + float(effect[2].replace("−", "-").replace(" ", "")) / 100 if effect[2] else 0.0
        if lift < 0:
            raise InputError(f'"{text}": demand cannot fall by more than 100%')
    return Event(name, frozenset(day for span in _DATES.findall(dates) for day in _days_between(*span)), lift)


def country_in(text: str) -> str:
    """The code in capitals, once it is known to have holidays."""
    import holidays  # noqa: PLC0415  (it is slow to load, and most runs name no country)

    code, _, region = text.strip().upper().replace("_", "-").partition("-")
    known = holidays.list_supported_countries()
    if code not in known:
        raise InputError(f'"{text}" must be a country\'s two letters, as GB or US, or with its region, as DE-BW')
    regions = {each.upper(): each for each in known[code]}
    if region and region not in regions:
        raise InputError(f'"{region}" is no region of {code}, which has {", ".join(known[code]) or "none"}')
    return f"{code}-{regions[region]}" if region else code


def public_holidays(country: str, years: range) -> dict[int, str]:
    """Each holiday's name, by its day. Where Christmas is one, Easter counts even if it is none."""
    import holidays  # noqa: PLC0415
    from dateutil.easter import easter  # noqa: PLC0415

    code, _, region = country.partition("-")
    # Without a region the United Kingdom would lack Easter Monday and the summer holiday.
    region = region or ("ENG" if code in ("GB", "UK") else "")
    calendar = holidays.country_holidays(code, subdiv=region or None, years=years, language="en_US")
    names = {date: [re.sub(r" \(.*\)$", "", name) for name in calendar.get_list(date)] for date in sorted(calendar)}
    counts = Counter(name for own in names.values() for name in own)
    by_day = {
        date.toordinal(): name
        for date, own in names.items()
        for name in own
        if counts[name] <= MOST_DAYS_OF_A_HOLIDAY * len(years)
    }
    if any("Christmas" in name for name in counts) and not any(
        re.search("Easter|Good Friday", name) for name in counts
    ):
        by_day |= {easter(year).toordinal(): "Easter Sunday" for year in years}
    return by_day

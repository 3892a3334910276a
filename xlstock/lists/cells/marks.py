"""Cells that say yes or no, name weekdays, or give a single day."""

from collections.abc import Sequence

import numpy as np

from xlstock.arrays import Floats, Mask, blanks
from xlstock.lists.cells.labels import Scale, date_label
from xlstock.lists.cells.text import Cell, folded, tokens, vocabulary
from xlstock.lists.periods.timeline import days_of

YES = vocabulary("1 x y yes true t ja j oui o si sim ✓ ✔ preferred primary main default")
NO = vocabulary("0 no n false f nein non nee nao - – none n/a")
ENDED = vocabulary(
    "discontinued discontinue disc obsolete inactive withdrawn delisted eol phased phaseout retired archived "
    "disabled deletion auslauf ausgelaufen descontinuado descatalogado obsoleto"
)
ACTIVE = vocabulary("active enabled aktiv actif activo ativo")
_WEEKDAY_NAMES = (
    "monday mon mo lundi lun montag lunes lunedi maandag",
    "tuesday tue tues tu mardi mar dienstag di martes martedi dinsdag",
    "wednesday wed weds we mercredi mer mittwoch mi miercoles mercoledi woensdag",
    "thursday thu thur thurs th jeudi jeu donnerstag do jueves giovedi donderdag",
    "friday fri fr vendredi ven freitag viernes venerdi vrijdag",
    "saturday sat sa samedi sam samstag sabado sabato zaterdag",
    "sunday sun su dimanche dim sonntag so domingo domenica zondag",
)
_WEEKDAYS = {name + end: day for day, names in enumerate(_WEEKDAY_NAMES) for name in names.split() for end in ("", "s")}
_ANY_DAY = vocabulary("any all daily every day days")
_JOINING = vocabulary("and or et und y e en every on only")
_THROUGH = vocabulary("to through thru bis a au")


def says_ended(text: str) -> bool:
    words = tokens(text)
    phrase = " ".join(words)
    ended = not ENDED.isdisjoint(words) or any(each in phrase for each in ("end of life", "phase out", "do not order"))
    return "not active" in phrase or (ended and not phrase.startswith(("not ", "non ")))


def weekdays(text: str) -> Mask | None:
    """Monday to Sunday, as "Mon, Thu" or "Mon-Fri" marks them; none for any day. None if it names no weekdays."""
    marked = np.zeros(7, dtype=bool)
    words = tokens(folded(text).replace("-", " to ").replace("–", " to "))
    if _ANY_DAY.issuperset(words) or folded(text) in NO:
        return marked
    words = [word for word in words if word not in _JOINING]
    days = [_WEEKDAYS.get(word) for word in words]
    for word, day, before, after in zip(words, days, [None, *days], [*days[1:], None]):
        if day is not None:
            marked[day] = True
        elif word in _THROUGH and before is not None and after is not None:
            marked[(before + np.arange((after - before) % 7)) % 7] = True
        else:
            return None
    return marked


def days_in(cells: Sequence[Cell], order: str | None) -> Floats:
    """Each cell's day, as date.toordinal counts them; NaN for one that is no whole date. `order` is dmy or mdy."""
    labels = {
        place: date
        for place, cell in enumerate(cells)
        if (date := date_label(cell)) and date.scale is Scale.DATE and date.in_calendar
    }
    days = blanks(len(cells))
    if labels:
        days[list(labels)] = days_of(list(labels.values()), [cells[place] for place in labels], order)
    return days

"""All that the buyer has said: settings, the confirmed set-up, and the doubts that are marked as seen."""

import re
from dataclasses import dataclass, field, replace

from xlstock.errors import XlstockError
from xlstock.findings import Finding, Findings, Severity
from xlstock.lists.set_up import SetUp
from xlstock.runs.set_up.settings_rows import SETTINGS, SUPERSEDED, Setting
from xlstock.runs.set_up.wording import capitalised, in_sheet_words
from xlstock.runs.settings import ADDING, Flags, flags_of

# Typed as a flag, these are for that run alone.
ONE_RUN = frozenset({"today", "budget", "ahead"})


@dataclass(frozen=True)
class Answers:
    """`values` has what was typed for each setting, and `seen` the doubts as the sheet showed them."""

    values: dict[Setting, list[str]] = field(default_factory=dict)
    set_up: SetUp = SetUp()
    seen: frozenset[str] = frozenset()

    def flags(self, command: str) -> Flags:
        """The flags that the settings give that command."""
        known = flags_of(command)
        serving = (setting for setting in self.values if setting.command in ("", command) and setting.flag in known)
        return {setting.flag: self.values[setting] for setting in serving}

    def over(self, earlier: "Answers") -> "Answers":
        """These answers, and the earlier ones where these are silent."""
        set_up = self.set_up if self.set_up.tables else earlier.set_up
        return Answers(earlier.values | self.values, set_up, earlier.seen | self.seen)

    def with_flags(self, command: str, flags: Flags) -> "Answers":
        """With a command's flags written in, so that next week needs none."""
        values = dict(self.values)
        for setting in SETTINGS:
            if setting.flag in flags.keys() - ONE_RUN and setting.command in ("", command):
                earlier = values.get(setting, []) if setting.flag in ADDING else []
                values[setting] = list(dict.fromkeys([*earlier, *flags[setting.flag]]))
        return replace(self, values=values)

    def with_reading(self, set_up: SetUp) -> "Answers":
        """With a finished reading, which takes the place of the settings that chose sheets and columns."""
        return Answers(
            {setting: typed for setting, typed in self.values.items() if setting not in SUPERSEDED}, set_up, self.seen
        )


def _without_figures(text: str) -> str:
    return re.sub(r"\d[\d,.]*", "#", text)


def mark_seen(findings: Findings, seen: frozenset[str]) -> None:
    """A doubt about a column stays seen when its figures change. Any other comes back as soon as its words do."""
    loosely = set(map(_without_figures, seen))

    def is_seen(doubt: Finding) -> bool:
        words = capitalised(in_sheet_words(doubt.text))
        about_a_column = doubt.column and not doubt.rows and doubt.severity is not Severity.STOP
        return words in seen or bool(about_a_column and _without_figures(words) in loosely)

    findings.mark_seen(is_seen)


class FarApart(XlstockError):
    """Figures that are so far apart that nothing is ordered until the buyer has seen them."""

    def __init__(self, stop: Finding, findings: Findings) -> None:
        super().__init__(f"{stop.text} Nothing is ordered on that; if it is right, give --trust")
        self.findings = findings


def check_nothing_stops(findings: Findings) -> None:
    for doubt in findings.doubts:
        if doubt.severity is Severity.STOP:
            raise FarApart(doubt, findings)

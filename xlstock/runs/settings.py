"""A run's flags as they were typed, and putting those from several places together."""

import argparse
from collections.abc import Sequence

from xlstock.runs.flags import parser_for

# What belongs to one run alone.
NOT_KEPT = frozenset(
    {"help", "example", "output", "overwrite", "settings", "save-settings", "today", "rolling", "why"}
    | {"buy-list", "ahead-list", "trust", "example-chain"}
)
# Flags that add to those in the file. Any other replaces its namesake there.
ADDING = frozenset({"column", "where", "unit", "event"})

# Each flag's values, as typed. A switch has none.
Flags = dict[str, list[str]]


def flags_of(command: str) -> dict[str, argparse.Action]:
    """That command's flags, by their names without dashes."""
    actions = parser_for(command)._actions
    return {action.option_strings[-1][2:]: action for action in actions if action.option_strings}


def typed_flags(command: str, words: Sequence[str]) -> Flags:
    """The flags among a command's words, which have already been found valid."""
    plain = argparse.ArgumentParser(add_help=False)
    for name, action in flags_of(command).items():
        if action.nargs == 0:
            plain.add_argument(*action.option_strings, dest=name, action="store_true")
        else:
            plain.add_argument(*action.option_strings, dest=name, action="extend", nargs=action.nargs or 1)
    found = vars(plain.parse_known_args(words)[0])
    return {name: [] if typed is True else typed for name, typed in found.items() if typed}


def merged(saved: Flags, typed: Flags) -> Flags:
    """The saved flags, with the typed ones over them."""
    added = {flag: list(dict.fromkeys(saved[flag] + typed[flag])) for flag in ADDING & saved.keys() & typed.keys()}
    return saved | typed | added


def as_words(flags: Flags) -> list[str]:
    """The flags as they would stand on a command line."""
    return [
        word for flag, values in flags.items() for word in [f"--{flag}={value}" for value in values] or [f"--{flag}"]
    ]

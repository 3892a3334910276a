"""Keeping a run's flags in a file, for next week's export. It is TOML: a flag's name, and its value as typed."""

import argparse
import json
import tomllib
from collections.abc import Sequence
from pathlib import Path

from xlstock import files
from xlstock.errors import XlstockError
from xlstock.runs.flags import ADDERS, parser_for

FIRST_LINE = "# Settings for xlstock. Each line is a flag, without its dashes."
# What belongs to one run alone.
NOT_KEPT = frozenset(
    {"help", "example", "output", "overwrite", "settings", "save-settings", "today", "rolling", "why"}
    | {"buy-list", "ahead-list"}
)
# A flag that means something else to each command, so it serves only the one that saved it.
OWN_COMMAND = frozenset({"budget"})
# Flags that add to those in the file. Any other replaces its namesake there.
ADDING = frozenset({"column", "where", "unit"})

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


def read_settings(path: Path, name: str) -> Flags:
    """The flags that serve the command of that name. Those of the other commands are passed over."""
    with files.about(path):
        try:
            saved = tomllib.loads(files.read_bytes(path).decode("utf-8-sig"))
        except (tomllib.TOMLDecodeError, UnicodeError) as error:
            raise XlstockError(f"it is not a settings file ({error})") from None
        saved_by = saved.pop("command", name)
        known = {flag for command in ADDERS for flag in flags_of(command)} - NOT_KEPT
        if unknown := [flag for flag in saved if flag not in known]:
            raise XlstockError(f'"{unknown[0]}" is not a flag that settings can hold')
    own = flags_of(name).keys() - (set() if saved_by == name else OWN_COMMAND)
    return {
        flag: list(map(str, value if isinstance(value, list) else [value]))
        for flag, value in saved.items()
        if flag in own
    }


def merged(saved: Flags, typed: Flags) -> Flags:
    """The saved flags, with the typed ones over them."""
    added = {flag: list(dict.fromkeys(saved[flag] + typed[flag])) for flag in ADDING & saved.keys() & typed.keys()}
    return saved | typed | added


def as_words(flags: Flags) -> list[str]:
    """The flags as they would stand on a command line."""
    return [
        word for flag, values in flags.items() for word in [f"--{flag}={value}" for value in values] or [f"--{flag}"]
    ]


def check_target(path: Path, overwrite: bool) -> None:
    """Settings may replace our own earlier ones, and with --overwrite any other file."""
    if not path.parent.is_dir():
        raise XlstockError(f"{path}: there is no such folder")
    if path.exists() and not overwrite and not (path.is_file() and path.read_bytes().startswith(FIRST_LINE.encode())):
        raise XlstockError(
            f"{path.name} exists, and holds no settings of ours; choose another name, or add --overwrite"
        )


def write_settings(path: Path, name: str, flags: Flags) -> None:
    entries = {"command": [name]} | {flag: typed for flag, typed in flags.items() if flag not in NOT_KEPT}
    lines = [
        f"{flag} = {json.dumps(typed if len(typed) > 1 else typed[0], ensure_ascii=False)}"
        for flag, typed in entries.items()
    ]
    with files.whole_or_nothing(path) as draft:
        draft.write_text("\n".join([FIRST_LINE, *lines, ""]), encoding="utf-8")

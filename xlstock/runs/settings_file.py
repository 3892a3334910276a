"""Keeping a run's flags and its set-up in a file, for next week's export.

It is TOML: each flag's name with its value as typed, and then the set-up under [reading].
"""

import json
import tomllib
from collections.abc import Iterator, Mapping
from pathlib import Path

from xlstock import files
from xlstock.errors import XlstockError
from xlstock.lists.own_sheets import SET_UP, set_apart
from xlstock.lists.set_up import SetUp, TableSetUp
from xlstock.lists.sources.opening import open_source
from xlstock.runs.answers import Answers
from xlstock.runs.flags import ADDERS
from xlstock.runs.set_up.reading_back import answers_on
from xlstock.runs.set_up.settings_rows import FORMS
from xlstock.runs.set_up.stored import FORMAT, check_format, column_from, header_text, kind_from, unit_text
from xlstock.runs.settings import NOT_KEPT, Flags, flags_of

FIRST_LINE = "# Settings for xlstock. Each line is a flag, without its dashes."
WORKBOOKS = (".xlsx", ".xlsm", ".xlsb", ".xls", ".ods")
# A flag that means something else to each command, so it serves only the one that saved it.
OWN_COMMAND = frozenset({"budget"})


def _table_from(saved: Mapping[str, object]) -> TableSetUp:
    name = str(saved["name"])
    listed = saved.get("columns", [])
    assert isinstance(listed, list)
    columns = (
        column_from(
            str(each.get("periods") or each["header"]), str(each["role"]), str(each.get("unit", "")), "periods" in each
        )
        for each in listed
    )
    forms = {flag: str(saved[flag]) for flag, form in FORMS.items() if saved.get(flag) in form.choices}
    return TableSetUp(name, kind_from(name, str(saved["kind"])), tuple(columns), forms)


def _answers_from(reading: object) -> Answers:
    try:
        assert isinstance(reading, dict)
        tables = tuple(map(_table_from, reading.get("tables", [])))
        set_up = SetUp(tables, str(reading.get("period", "")), str(reading.get("timing", "")))
        return Answers(set_up=set_up, seen=frozenset(map(str, reading.get("seen", []))))
    except (AssertionError, AttributeError, KeyError, TypeError):
        raise XlstockError("its [reading] is damaged; delete that part, and save the settings again") from None


def _from_toml(data: bytes, command: str) -> tuple[Flags, Answers]:
    try:
        saved = tomllib.loads(data.decode("utf-8-sig"))
    except (tomllib.TOMLDecodeError, UnicodeError) as error:
        raise XlstockError(f"it is not a settings file ({error})") from None
    check_format(saved.pop("format", 1))
    saved_by = saved.pop("command", command)
    answers = _answers_from(saved.pop("reading", {}))
    known = {flag for each in ADDERS for flag in flags_of(each)} - NOT_KEPT
    if unknown := [flag for flag in saved if flag not in known]:
        raise XlstockError(f'"{unknown[0]}" is not a flag that settings can hold')
    own = flags_of(command).keys() - (set() if saved_by == command else OWN_COMMAND)
    values = {flag: value if isinstance(value, list) else [value] for flag, value in saved.items() if flag in own}
    return {flag: list(map(str, typed)) for flag, typed in values.items()}, answers


def read_settings(path: Path, command: str) -> tuple[Flags, Answers]:
    """The flags that serve that command, and the other answers. The file may also be a workbook with a Set-up sheet."""
    with files.about(path):
        if path.suffix.lower() not in WORKBOOKS:
            return _from_toml(files.read_bytes(path), command)
        own = set_apart([open_source(path, None)])[1]
        if own.set_up is None and own.settings is None:
            raise XlstockError(f'it has no sheet "{SET_UP}"')
        return {}, answers_on(own)


def check_target(path: Path, overwrite: bool) -> None:
    """Settings may replace our own earlier ones, and with --overwrite any other file."""
    if not path.parent.is_dir():
        raise XlstockError(f"{path}: there is no such folder")
    if path.suffix.lower() in WORKBOOKS:
        raise XlstockError(f"{path.name}: settings are saved as text; give a name that ends in .toml")
    if path.exists() and not overwrite and not (path.is_file() and path.read_bytes().startswith(FIRST_LINE.encode())):
        raise XlstockError(
            f"{path.name} exists, and holds no settings of ours; choose another name, or add --overwrite"
        )


def _entries(values: Mapping[str, object]) -> list[str]:
    return [
        f"{key} = {json.dumps(value, ensure_ascii=False)}".replace("\x7f", "\\u007f")
        for key, value in values.items()
        if value
    ]


def _reading_lines(answers: Answers) -> Iterator[str]:
    set_up = answers.set_up
    yield from (
        "",
        "[reading]",
        *_entries({"period": set_up.period, "timing": set_up.timing, "seen": sorted(answers.seen)}),
    )
    for table in set_up.tables:
        yield from ("", "[[reading.tables]]", *_entries({"name": table.name, "kind": table.kind} | table.forms))
        yield "columns = ["
        for column in table.columns:
            named = _entries({"periods" if column.last else "header": header_text(column)})
            entries = [*named, f"role = {json.dumps(column.role)}", *_entries({"unit": unit_text(column)})]
            yield f"    {{ {', '.join(entries)} }},"
        yield "]"


def write_settings(path: Path, command: str, flags: Flags, answers: Answers) -> None:
    kept = {flag: typed if len(typed) > 1 else typed[0] for flag, typed in flags.items() if flag not in NOT_KEPT}
    lines = [FIRST_LINE, *_entries({"format": FORMAT, "command": command} | kept)]
    lines += _reading_lines(answers) if answers.set_up.tables else []
    with files.whole_or_nothing(path) as draft:
        draft.write_text("\n".join([*lines, ""]), encoding="utf-8")

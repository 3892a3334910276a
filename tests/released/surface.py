"""Everything that a user's formula or program may name. `python -m tests.released.surface` records it as released."""

import csv
import json
import tempfile
from collections import defaultdict
from pathlib import Path

from tests.books import ROOT
from xlstock import functions
from xlstock.cli import commands_of, main, parser
from xlstock.hosts.commands import COMMANDS, TEMPLATE_NAMES
from xlstock.lists.roles import Role
from xlstock.runs.set_up.settings_rows import BY_LABEL

RECORD = ROOT / "tests/figures/released.json"
# Between them its rows bring out every column that a report may have.
LIST = """article,name,location,supplier,model,order_quantity,on_hand,unit_cost,level_override,current_level,{months}
A,Bolt,North,Acme,min-max,20,0,2,,9,3,4,2,5,3,4,2,5
B,Nut,North,Acme,,,0,2,9,9,3,4,2,5,3,4,2,5
""".format(months=",".join(f"2025-{month:02}" for month in range(1, 9)))
# Each CSV by its owner's name, with the command that writes it.
REPORTS = {
    "order": "order -o {}",
    "order buy list": "order -o unused.csv --overwrite --buy-list {}",
    "plan": "plan -o {}",
    "backtest": "backtest -o {}",
    "backtest rolling": "backtest --rolling -o {}",
    "spares": "spares --stockout-cost 500 --budget 50 --safety 90 -o {}",
}


def columns(folder):
    (source := folder / "list.csv").write_text(LIST)
    for owner, command in REPORTS.items():
        words = command.format(name := f"{owner.replace(' ', '-')}.csv").split()
        assert main([*(str(folder / word) if word.endswith(".csv") else word for word in words), str(source)]) == 0
        header = next(csv.reader((folder / name).read_text(encoding="utf-8-sig").splitlines()))
        yield owner, header[header.index("2025-08") + 1 :] if "2025-08" in header else header


def surface(folder):
    names = defaultdict(set)
    for name, command in commands_of(parser()).items():
        names[name] |= set(command._option_string_actions)
    for name, function in functions.FUNCTIONS.items():
        names[name] |= {f"{place} {arg.name}" for place, arg in enumerate(function.args)}
        names[name] |= {f"field {field}" for field in function.all_fields}
    for owner, titles in columns(folder):
        names[owner] |= {f"column {title}" for title in titles}
    names["template"] |= set(TEMPLATE_NAMES)
    names["button"] |= set(COMMANDS)
    names["input column"] |= set(map(str, Role))
    names["setting"] |= {setting.label for setting in BY_LABEL.values()}
    return names


if __name__ == "__main__":
    with tempfile.TemporaryDirectory() as scratch:
        found = surface(Path(scratch))
    for owner, names in json.loads(RECORD.read_text()).items():
        found[owner] |= set(names)
    lines = (f"{json.dumps(owner)}: {json.dumps(sorted(found[owner]))}" for owner in sorted(found))
    RECORD.write_text("{\n" + ",\n".join(lines) + "\n}\n")

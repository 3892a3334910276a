"""The made-up lists that come with xlstock."""

from pathlib import Path

EXAMPLE = Path(__file__).with_name("example.csv")
_TABLES = "sales", "items", "open-orders", "suppliers"
EXAMPLE_FIRM = [EXAMPLE.with_name("example_firm") / f"{name}.csv" for name in _TABLES]
NEXT_MONDAY = [path.parent / "next_monday" / path.name for path in EXAMPLE_FIRM[:-1]] + EXAMPLE_FIRM[-1:]
_CHAIN_TABLES = "sales", "stock", "items", "locations", "kits", "open-orders"
EXAMPLE_CHAIN = [EXAMPLE.with_name("example_chain") / f"{name}.csv" for name in _CHAIN_TABLES]

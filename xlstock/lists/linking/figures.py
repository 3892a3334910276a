"""The times and packs of the rows that are not bought."""

from dataclasses import replace

import numpy as np

from xlstock.arrays import Mask, filled
from xlstock.lists.articles import Network
from xlstock.lists.converting.figures import Converter
from xlstock.lists.options import Reading
from xlstock.lists.remarks import Figures
from xlstock.lists.roles import Role
from xlstock.lists.tables.table import Table


def need_no_sales(table: Table) -> Mask:
    """The rows of a network that may have stock, and no demand of their own."""
    if table.network is None:
        return np.zeros(table.count, dtype=bool)
    at_a_warehouse = table.named_among(Role.LOCATION, table.unlisted.warehouses)
    is_a_part = table.named_among(Role.ARTICLE, table.unlisted.components)
    unlisted = np.isin(np.arange(table.count), [*table.absent, *table.unsold])
    network = table.network
    return network.is_source | network.is_component | ((at_a_warehouse | is_a_part | network.transferred) & unlisted)


def with_transfer_times(lead_time: Figures, read: Converter, network: Network, reading: Reading) -> Figures:
    """The supplier's usual lead time is neither a transfer's nor a kit's."""
    columns = read.table.columns
    given = columns[Role.LEAD_TIME].filled if Role.LEAD_TIME in columns else np.zeros(read.table.count, dtype=bool)
    untimed = network.transferred & ~given
    values = np.where(untimed | network.picked | (network.made & ~given), 0.0, lead_time.values)
    read.remarks.note(network.made & ~given, "it has no lead time, so it is taken to be made at once")
    units = lead_time.row_units
    if reading.transfer_time:
        values[untimed] = read.in_periods(reading.transfer_time, "--transfer-time")
        units = np.where(untimed, np.asarray(reading.transfer_time.unit, dtype=object), np.asarray(units))
    elif untimed.any():
        text = "no time is given for some transfers, so they are taken to arrive at once (--transfer-time)."
        read.remarks.check(text, untimed)
    return replace(lead_time, values=values, row_units=units)


def with_transfer_packs(packs: Figures, read: Converter, network: Network) -> Figures:
    if Role.TRANSFER_PACK not in read.table.columns or not network.transferred.any():
        return packs
    own = read.remarks.use(read.plain(Role.TRANSFER_PACK), needed=network.transferred)
    return replace(packs, values=np.where(network.transferred, filled(own, packs.values), packs.values))


def with_none_of_picked_kits(on_hand: Figures, network: Network) -> Figures:
    """A list of stock seldom has a kit that is picked."""
    return replace(
        on_hand, values=np.where(network.picked & on_hand.given, filled(on_hand.values, 0.0), on_hand.values)
    )

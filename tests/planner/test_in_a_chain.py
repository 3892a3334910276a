"""What a warehouse and its shops get if they obey the orders, against what they were promised."""

import numpy as np
import pytest

from tests.planner.chain import Place, play

CENTRAL = Place("Central", "", 3)


def shops(count, mean, sd, source="Central"):
    return [Place(f"{source} shop {number}", source, 1, mean, sd) for number in range(count)]


@pytest.mark.parametrize(
    ("places", "flags"),
    [
        ([CENTRAL, *shops(4, 20, 8)], {}),
        ([CENTRAL, *shops(4, 20, 8)], {"model": "lost-sales"}),
        ([CENTRAL, Place("North", "Central", 1), *shops(2, 20, 8, "North"), *shops(2, 10, 6)], {}),
    ],
)
def test_the_shops_have_their_cycle_service_although_the_warehouse_is_sometimes_short(places, flags):
    _, short, left = play(places, weeks=14, service=0.95, **flags)
    assert 0.945 <= np.mean(short[:, [place.mean > 0 for place in places]] == 0) <= 0.975
    assert np.mean(left[:, 0] == 0) > 0.05


def test_the_shops_have_their_fill_rate():
    demand, short, _ = play([CENTRAL, *shops(4, 20, 8)], weeks=14, fill_rate=0.98)
    assert 0.978 <= 1 - short.sum() / demand.sum() <= 0.99


def test_a_warehouses_own_customers_have_their_service_too():
    _, short, _ = play([Place("Central", "", 3, 30, 10), *shops(3, 20, 8)], weeks=14, service=0.95)
    assert np.all(np.mean(short == 0, axis=(0, 2)) >= 0.945)

"""What each row aims at: its own target, else its class's, else the list's, else its costs, else the usual service."""

from dataclasses import replace

import numpy as np

from xlstock.arrays import Indices, Mask, Objects
from xlstock.findings import counted
from xlstock.lists.articles import Articles, Model, Network
from xlstock.lists.remarks import Remarks
from xlstock.models.classes import class_of, larger_shares
from xlstock.planner.terms import USUAL_SERVICE, Defaults, Items, Terms


def service_in_words(share: str, models: Indices) -> str:
    """That service, for rows with those models. A min-max row's cycle from order to order has many review periods."""
    is_min_max = models == Model.MIN_MAX
    if not is_min_max.any():
        return f"{share} cycle service"
    if is_min_max.all():
        return f"no shortage in {share} of review periods"
    return f"{share} cycle service (under min-max, the share of review periods with no shortage)"


def abc_classes(items: Items, network: Network, good: Mask) -> Objects:
    """Each row's ABC class, by the value of its demand; by its units where no row has a cost.

    Demand that has passed through a warehouse counts once, and the warehouse takes the best class of its shops.
    """
    unit_cost = items.terms.costs.unit
    rate = network.with_kits_exploded(np.where(good, items.rate, np.nan), network.made)
    classes = class_of(larger_shares(rate * (1.0 if np.isnan(unit_cost).all() else unit_cost)))
    for name in "BA":
        rows = classes == name
        while (rows := (network.drawn_by(1.0 * (rows & network.transferred)) > 0) & good).any():
            classes[rows & (classes != "A")] = name
    return classes


def _check_min_max(terms: Terms, remarks: Remarks) -> None:
    costs = terms.costs
    batches = terms.model == Model.MIN_MAX
    sized = (costs.order_quantity > 0) | (np.isnan(costs.order_quantity) & (costs.order >= 0) & (costs.holding > 0))
    remarks.fault(batches & ~sized, "min-max needs an order quantity above 0, or an order cost and a holding cost")
    remarks.fault(batches & ~terms.has_target & (costs.shortage == 0), "min-max needs a shortage cost above 0")


def with_targets(items: Items, articles: Articles, defaults: Defaults, remarks: Remarks) -> Items:
    """The items, each with the target that it is planned for; with none where its costs decide."""
    terms = replace(items.terms, service=items.terms.service.copy(), fill_rate=items.terms.fill_rate.copy())
    by_class = {"A": defaults.service_a, "B": defaults.service_b, "C": defaults.service_c}
    if any(by_class.values()):
        classes = abc_classes(items, articles.network, remarks.good)
        for name, target in by_class.items():
            if target is not None:
                rows = (classes == name) & ~terms.has_target
                terms.service[rows] = target
                aim = service_in_words(f"{100 * target:g}%", terms.model[rows])
                remarks.findings.note(f"Class {name}, {counted(rows.sum(), 'row')}: {aim}.")
    untargeted = ~terms.has_target
    if defaults.service is not None and untargeted.any():
        terms.service[untargeted] = defaults.service
        aim = service_in_words(f"{100 * defaults.service:g}%", terms.model[untargeted])
        remarks.findings.note(f"Rows with no target of their own are planned for {aim}.")
    if defaults.fill_rate is not None and untargeted.any():
        terms.fill_rate[untargeted] = defaults.fill_rate
        aim = f"{100 * defaults.fill_rate:g}% fill rate"
        remarks.findings.note(f"Rows with no target of their own are planned for {aim}.")

    on_costs = ~terms.has_target & terms.costs.known
    remarks.fault(on_costs & (terms.costs.holding <= 0), "the holding cost is 0 or less, so no level is too high")
    usual = ~terms.has_target & ~terms.costs.known
    terms.service[usual] = USUAL_SERVICE
    _check_min_max(terms, remarks)
    if count := np.sum(on_costs & remarks.good):
        remarks.findings.note(f"Planned for the least holding and shortage cost: {counted(count, 'row')}.")
    for kind in (usual & (terms.model != Model.MIN_MAX), usual & (terms.model == Model.MIN_MAX)):
        aim = service_in_words(f"{USUAL_SERVICE:.0%}", terms.model[kind])
        if count := np.sum(kind & remarks.good):
            remarks.findings.note(f"Planned for {aim}, having no costs and no target: {counted(count, 'row')}.")
        if articles.service.given or articles.fill_rate.given or not np.isnan(terms.costs.shortage).all():
            remarks.note(kind, f"no target, and not both costs: planned for {aim}")
    return items.on_terms(terms)

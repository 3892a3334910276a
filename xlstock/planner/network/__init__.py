"""Rows that supply others: warehouses and their shops, and components and their kits.

A shop's demand on its warehouse is in its packs, less the sales that it will lose meanwhile. The pooled history gets
half the weight in the shops' total. A warehouse never plans for less than its forecast. On costs, its share of the risk
is larger where sales are lost. Kits' errors are taken to be independent. A kit that is made to stock is planned as a
shop is, and its components keep their own targets.
"""

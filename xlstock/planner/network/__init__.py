"""Rows that supply others: warehouses and their shops, and components and their kits."""

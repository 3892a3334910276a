"""Demand distributions: risk, short, left and quantile, over any span of time."""

from xlstock.laws.demand import LAWS, Demand, Law, Process, is_whole

__all__ = ["LAWS", "Demand", "Law", "Process", "is_whole"]

"""Demand distributions: risk, short, left and quantile, over any span of time."""

from xlstock.laws.demand import LAWS, Demand, Law, Process, is_whole
from xlstock.laws.special import Array

__all__ = ["LAWS", "Array", "Demand", "Law", "Process", "is_whole"]

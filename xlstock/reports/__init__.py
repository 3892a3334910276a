"""Decisions in, sheets and CSV out."""

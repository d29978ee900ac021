"""Gantt charts, drawn from plain rows: they need no solver, and no instance."""

from stepcore.gantt.export import SUFFIXES, figure, save, svg
from stepcore.gantt.rows import Bar, Shop, bars, shop

__all__ = ["SUFFIXES", "Bar", "Shop", "bars", "figure", "save", "shop", "svg"]

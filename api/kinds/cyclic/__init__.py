"""Cyclic problems: steady demand, and a schedule that repeats."""

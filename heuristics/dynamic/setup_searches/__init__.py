"""Searches over the periods in which one item is set up."""

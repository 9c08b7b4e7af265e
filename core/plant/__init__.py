"""Lot sizing for a whole plant: several machines, changeovers, overtime and a warehouse."""

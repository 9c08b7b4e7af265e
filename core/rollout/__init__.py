"""A list of runs from today's stock, on a calendar of shifts."""

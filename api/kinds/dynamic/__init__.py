"""Dynamic problems: a demand for each period."""

"""What differs between kinds of problem. `table.py` is the one place to look it up."""

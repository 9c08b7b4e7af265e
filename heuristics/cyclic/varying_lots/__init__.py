"""Methods that search the sequence of runs, so that an item's lots may differ in size."""

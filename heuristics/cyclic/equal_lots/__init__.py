"""Methods in which all the lots of an item have one size, on a basic period."""

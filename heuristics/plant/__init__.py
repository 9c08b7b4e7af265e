"""The searches for a plant's plan."""

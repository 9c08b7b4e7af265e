"""Results on the terminal, in pictures and in reports."""

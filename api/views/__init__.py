"""Results on the terminal, in reports and in saved files."""

"""Quick plans, and their improvement, from which the MILP sets out."""

"""Plans the runs that lead from today's stock into a wheel."""

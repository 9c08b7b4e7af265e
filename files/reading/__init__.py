"""Reading problems and schedules from the tables that people keep."""

"""Problems and schedules from wherever the user keeps them, for every kind of problem."""

"""The linear and mixed-integer models of a plant."""

"""Many runs at once: problems by methods by seeds."""

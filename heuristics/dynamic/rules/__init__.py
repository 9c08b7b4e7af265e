"""The lot-sizing rules: one forward scan, and a criterion for each rule."""

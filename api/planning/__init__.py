"""The verbs that work on one problem: solve, verify, rollout and bound."""

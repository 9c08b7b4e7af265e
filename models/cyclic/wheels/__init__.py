"""Bounds and exact methods for wheels with changeovers and limits on their lots."""

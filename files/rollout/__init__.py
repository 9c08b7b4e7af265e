"""The files of run lists."""

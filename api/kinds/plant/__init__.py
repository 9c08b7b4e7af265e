"""Plants: dynamic problems with machines, changeovers, overtime or a warehouse."""

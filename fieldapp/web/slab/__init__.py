"""One slab: its advice, passes, pulls, probes and past."""

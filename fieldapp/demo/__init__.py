"""A simulated paving day, apart from real data."""

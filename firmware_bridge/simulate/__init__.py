"""Simulated devices, for tests and for training without hardware."""

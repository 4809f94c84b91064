"""Devices and files in, readings out. Knows no concrete, database or Flask."""

"""Devices, channels and logger files."""

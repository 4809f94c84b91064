"""Readings from meters on a serial port."""

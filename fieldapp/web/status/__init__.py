"""The tablet's health."""

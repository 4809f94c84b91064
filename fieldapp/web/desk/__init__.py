"""The desk checks."""

"""Signing in, people and API tokens."""

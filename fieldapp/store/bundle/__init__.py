"""Bundles carry a whole record to another folder, and parts carry what a copy lacks.

docs/bundles.md gives the formats.
"""

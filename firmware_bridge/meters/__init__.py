"""Parsers for serial meters. They take bytes and give bytes, and touch no port."""

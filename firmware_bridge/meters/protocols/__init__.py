"""A parser for each serial protocol. They take bytes and give bytes, and touch no port."""

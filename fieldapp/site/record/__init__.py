"""The kinds of log entry, and a slab as its entries leave it."""

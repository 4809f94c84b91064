"""The other tablets: the link to them, the age of their data, and handing a slab from one to another."""

"""A slab's log, and the forms that add to it."""

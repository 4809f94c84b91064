"""How readings come in, and which probe of which slab each channel feeds."""

"""The bridge alone, on a small computer beside the slab: serial in, SenML out, a spool between."""

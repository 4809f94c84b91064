"""Site bundles: one file that carries a record to another folder. docs/bundles.md gives the format."""

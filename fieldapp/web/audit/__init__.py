"""Review, sign-off, verifying, reports and bundles."""

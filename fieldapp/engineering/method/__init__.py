"""All that can set a force: maturity, the judging of breaks, the anchor's limits and the pulls' stretch."""

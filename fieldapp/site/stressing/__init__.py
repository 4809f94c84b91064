"""The night's work: breaks, passes, pulls and holds are logged here, and shown on the board."""

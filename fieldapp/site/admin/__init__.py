"""Keeping the tablet running: accounts, tokens, backups and health checks."""

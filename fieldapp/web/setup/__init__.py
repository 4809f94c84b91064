"""Pours, mixes, jacks, reels and limits."""

"""The crew's phone, and the paper card."""

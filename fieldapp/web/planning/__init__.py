"""The what-if, before the pour."""

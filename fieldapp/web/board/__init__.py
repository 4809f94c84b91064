"""The site board, the alarm bar and the demo's clock."""

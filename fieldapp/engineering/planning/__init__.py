"""What is expected tonight, and when to stress. A plan never allows a force."""

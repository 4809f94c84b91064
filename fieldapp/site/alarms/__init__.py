"""What needs someone now. Alarms are raised from the board; only acknowledgements are stored."""

"""The method's permission and the plan, put into one instruction with its warnings and working."""

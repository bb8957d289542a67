"""Evaluate what someone else made: a schedule, what really happened, or a heuristic's gap."""

"""Schedules, ours and other programs'. They are read as they are: judging is the validator's."""

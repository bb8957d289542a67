"""Read and write schedules, ours and other programs'. Judging them is left to the validator."""

"""What is asked of a chain: sums over its law, distances, hitting times, matrices and paths."""

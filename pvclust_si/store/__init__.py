"""Saved results, checkpoints, and migrations of their formats."""

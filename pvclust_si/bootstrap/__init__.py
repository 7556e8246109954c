"""Scales, seeds, blocks of replicates, and their counts."""

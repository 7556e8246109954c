"""Linkage, leaf order, and the matching of clusters."""

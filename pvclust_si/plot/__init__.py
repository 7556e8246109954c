"""Figures. They are imported on first use, so that a fit does not wait for matplotlib."""

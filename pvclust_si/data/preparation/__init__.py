"""The preparation before resampling, as a list of fitted steps.

``fit`` learns each step from the data and applies it. ``predict`` and ``subsample`` apply the same steps again.
"""

from .base import Genes, Step
from .recipe import REMOVING, SELECTING, STEPS, TRANSFORMING, Recipe, fit_steps

__all__ = ["REMOVING", "SELECTING", "STEPS", "TRANSFORMING", "Genes", "Recipe", "Step", "fit_steps"]

"""Counts → fitted scaling curves → BP, AU and SI."""

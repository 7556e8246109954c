"""Squared distances and the columns of a sample sheet → what each column explains, and who does not fit it.

A sheet is a hypothesis that was stated before looking, so it needs no search, and far less data than populations do.
"""

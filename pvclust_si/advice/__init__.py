"""What the data looks like, found once, and all that is said about it.

findings.py   the facts
samples.py    which axis holds the samples
kinds.py      the kinds of data, and what suits each
choices.py    what ``auto`` makes of those
before.py     what ``fit`` warns of before the wait, with depth.py and speed.py
after.py      and after it

Other rooms only note what they did to the data, and those notes are said here too.
"""

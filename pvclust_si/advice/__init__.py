"""What the data looks like, found once, and all that is said about it.

findings.py   the facts
before.py     warnings before the wait
after.py      warnings about the counts and the picks

Other rooms only note what they did to the data, and those notes are said here too.
"""

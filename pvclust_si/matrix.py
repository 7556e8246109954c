"""Where the pickles of version 0.1.0 look for this class."""


class Matrix:
    """It only takes the attributes, which ``store/pickles.py`` then reads."""

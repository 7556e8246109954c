"""Where version 0.4.0 kept a class that its pickles name."""


class Recipe:
    """It only takes the attributes, which are those of format 4."""

"""What editors and type checkers see of the calls that take ``**params`` is in the stub beside this file."""


class Signatures:
    """It adds nothing to a running program."""

"""Only for the pickles of version 0.1.0. Files are the job of ``read/`` and ``store/``."""

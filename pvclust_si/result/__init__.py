"""The immutable outcome, and the decisions and questions put to it."""

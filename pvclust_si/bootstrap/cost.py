"""A guess at how long a run will take, before any of it is done."""

COST_OF_GAPS = 2  # how much longer missing cells make a replicate
NORMAL_GAIN = 10  # how much less of the matrix product a normal replicate needs


def seconds_each(n_objects: int, n_features: int) -> float:
    """For one exact replicate of a distance made of sums, on one core of a recent machine. Good to a factor of 3."""
    return n_objects**2 * (8e-9 + 1.5e-11 * n_features) + 1e-8 * n_features


def in_words(seconds: float) -> str:
    for unit, length in (("hours", 3600), ("minutes", 60)):
        if seconds >= 2 * length:
            return f"{round(seconds / length)} {unit}"
    return f"{max(2, round(seconds))} seconds"

"""When a failure rate says more of the decoder than of the code."""

MOSTLY_MISSES = "mostly misses: the rate is the decoder's, not the code's"


def are_mostly_misses(misses: float | None, failures: float) -> bool:
    """Tell whether the truth was likelier than the search's answer in over half the failures."""
    return misses is not None and 2 * misses > failures

"""The sizes at which one method overtakes another. The engine and the policy both go by them."""

FEW_SOURCES = 32  # so many searches cost less than the engine on any graph
FEW_BRANDES_SOURCES = 100  # the same for betweenness


def engine_from(hops: bool) -> int:
    """The fewest nodes for which the engine can beat a search from each."""
    return 1500 if hops else 300


def small_ball(hops: bool) -> int:
    """The most nodes within a radius for which a search from each node beats the engine."""
    return 800 if hops else 200

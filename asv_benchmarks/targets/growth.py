"""Four times the size may take six times as long. A quadratic method would take sixteen."""

from asv_benchmarks.growth import GROWING
from asv_benchmarks.targets import Row, seconds


def fourfold():
    for name, make in GROWING.items():
        small, large = (min(seconds(call) for _ in range(3)) for call in map(make, (1, 4)))
        times = f"{large:.3f} s", f"a quarter of the size {small:.3f} s"
        yield Row(name, *times, large / small, 6, "× time", True)


TARGETS = [fourfold]

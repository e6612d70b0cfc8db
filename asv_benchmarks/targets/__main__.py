"""Print measurements beside their peers and targets."""

import argparse
import importlib
import pkgutil

from asv_benchmarks import targets
from asv_benchmarks.targets._versus import comparisons
from nx_minorfree.runtime.jit.compiled import compiling_eagerly


def measurements():
    for module in pkgutil.iter_modules(targets.__path__):
        if not module.name.startswith("_"):
            for function in importlib.import_module(f"{targets.__name__}.{module.name}").TARGETS:
                yield f"{module.name}.{function.__name__}", function


def verdict(row):
    if row.target is None:
        return "", ""
    return f"{'≤' if row.at_most else '≥'} {row.target:,g}", "yes" if row.met else "NO"


def main():
    parser = argparse.ArgumentParser("python -m asv_benchmarks.targets", description=__doc__)
    parser.add_argument("words", nargs="*", help="run only what has one of these in its name")
    parser.add_argument("--against", metavar="COMMIT", help="time whole calls against a commit")
    options = parser.parse_args()
    found = comparisons(options.against) if options.against else measurements()
    chosen = [each for each in found if any(word in each[0] for word in options.words or [""])]
    print("| measurement | minorfree | peer | result | target | met |\n" + "|---" * 6 + "|")
    for name, function in chosen:
        try:
            for row in function():
                figure = f"{row.figure:,.0f}" if row.figure >= 100 else f"{row.figure:.3g}"
                cells = *row[:3], f"{figure} {row.unit}", *verdict(row)
                print("|", " | ".join(cells), "|", flush=True)
        except NotImplementedError as reason:
            print(f"| {name} | skipped: {reason} | | | | |")


if __name__ == "__main__":
    with compiling_eagerly():  # a warm-up must reach the tier that is then timed
        main()

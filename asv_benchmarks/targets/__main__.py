"""Print the table. Arguments choose the measurements whose `module.function` contains one."""

import importlib
import pkgutil
import sys

from asv_benchmarks import targets


def measurements(words):
    for module in pkgutil.iter_modules(targets.__path__):
        if not module.name.startswith("_"):
            for function in importlib.import_module(f"{targets.__name__}.{module.name}").TARGETS:
                name = f"{module.name}.{function.__name__}"
                if not words or any(word in name for word in words):
                    yield name, function


def verdict(row):
    if row.target is None:
        return "", ""
    return f"{'≤' if row.at_most else '≥'} {row.target:,g}", "yes" if row.met else "NO"


def main(words):
    print("| measurement | minorfree | peer | result | target | met |\n" + "|---" * 6 + "|")
    for name, function in measurements(words):
        try:
            for row in function():
                figure = f"{row.figure:,.0f}" if row.figure >= 100 else f"{row.figure:.3g}"
                cells = *row[:3], f"{figure} {row.unit}", *verdict(row)
                print("|", " | ".join(cells), "|", flush=True)
        except NotImplementedError as reason:
            print(f"| {name} | skipped: {reason} | | | | |")


if __name__ == "__main__":
    main(sys.argv[1:])

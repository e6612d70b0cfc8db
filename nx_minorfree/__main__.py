"""Without a command: all distances of a mesh, checked against NetworkX and timed."""

import argparse

from nx_minorfree import __version__

_FEWEST_NODES = 20


def main() -> None:
    """Read the command line. Nothing heavy is imported until it is known to be needed."""
    parser = argparse.ArgumentParser("python -m nx_minorfree", description=__doc__)
    parser.add_argument("--version", action="version", version=f"nx-minorfree {__version__}")
    parser.add_argument("--nodes", type=int, default=100_000, help="the size of the mesh")
    purpose = "compile the kernels ahead of their first use, and keep them on disk"
    commands = parser.add_subparsers(dest="command")
    compiling = commands.add_parser("compile", help=purpose, description=purpose)
    compiling.add_argument("groups", nargs="*", metavar="GROUP", help="only these; see --list")
    compiling.add_argument("--list", action="store_true", help="only print the groups")
    compiling.add_argument("--jobs", type=int, help="processes; by default one for each core")
    options = parser.parse_args()

    if options.command is None:
        if options.nodes < _FEWEST_NODES:
            parser.error(f"--nodes must be at least {_FEWEST_NODES}")
        from nx_minorfree._demonstration import demonstrate

        demonstrate(options.nodes)
        return

    from nx_minorfree.precompile.command import chosen_workloads, compile_ahead

    if options.jobs is not None and options.jobs < 1:
        compiling.error("--jobs must be at least 1")
    try:
        names = chosen_workloads(options.groups)
    except ValueError as error:
        compiling.error(str(error))
    if options.list:
        print(*names, sep="\n")
    else:
        compile_ahead(names, options.jobs)


if __name__ == "__main__":
    main()

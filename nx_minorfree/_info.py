"""What NetworkX learns about the backend midway through `import networkx`."""

from nx_minorfree.backend.functions import FUNCTIONS


def get_info() -> dict[str, object]:
    """The `networkx.backend_info` entry point."""
    return {
        "backend_name": "minorfree",
        "project": "nx-minorfree",
        "package": "nx_minorfree",
        "short_summary": "Exact distances in road networks, meshes and other minor-free graphs.",
        "default_config": {
            "threads": None,
            "memory_limit": None,
            "progress": None,
            "executor": None,
        },
        "functions": {name: {"additional_docs": it.how} for name, it in FUNCTIONS.items()},
    }

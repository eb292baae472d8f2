"""Whether a mesh fits the machine."""

from erosion_cfd.machine import usable_memory
from erosion_cfd.problems import InputError

_BYTES_A_CELL = 1500
_BYTES_AT_REST = 400e6


def estimate_memory(cells: int) -> float:
    """The bytes that the hungriest stage needs."""
    return _BYTES_AT_REST + _BYTES_A_CELL * cells


def refuse_too_large(cells: int, key: str = "mesh.refinement") -> None:
    needed, present = estimate_memory(cells), usable_memory()
    if needed > present:
        raise InputError(
            f"{key}: the mesh would have about {cells:,} cells and need an estimated {needed / 1e9:.1f} GB of memory, "
            f"but this machine has {present / 1e9:.1f} GB. Use a coarser mesh, shorter straights or a larger machine."
        )

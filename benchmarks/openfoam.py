"""OpenFOAM's simpleFoam on one of our grids, with the same model and inlet and with its fastest usual settings.

Those are SIMPLEC at a relaxation of 0.95, multigrid-preconditioned conjugate gradients and one MPI rank a core. The
grid is written as it is, already numbered for locality. Needs Debian's `openfoam` and `openmpi-bin`.
"""

import os
import re
import subprocess
import time
from pathlib import Path
from typing import NamedTuple

import numpy as np

from erosion_cfd.arrays import Array
from erosion_cfd.constants import C_MU
from erosion_cfd.flow.field import FlowSettings
from erosion_cfd.mesh.grid import Grid

VELOCITY_ERROR, DROP_ERROR = 1e-3, 5e-3
"""An answer is reached once velocity (root mean square, over the bulk velocity) and pressure drop stay within these."""

SAVE_INTERVAL = 10
_ENVIRONMENT = {
    "WM_PROJECT_DIR": "/usr/share/openfoam",
    "OMPI_MCA_btl": "self,vader",  # shared memory only
    "OMPI_MCA_oob_tcp_if_include": "lo",
    "OMPI_ALLOW_RUN_AS_ROOT": "1",
    "OMPI_ALLOW_RUN_AS_ROOT_CONFIRM": "1",
} | dict(os.environ)


class Answer(NamedTuple):
    """The last iterate in the grid's order, and when the answer was reached."""

    velocity: Array
    pressure_drop: float
    iterations: int
    seconds: float
    settled: bool
    """False if the answer came in the run's last quarter, so that the true time is longer."""


def _text(value: object) -> str:
    if isinstance(value, dict):
        entries = (f"{k}\n{{\n{_text(v)}\n}}" if isinstance(v, dict) else f"{k} {_text(v)};" for k, v in value.items())
        return "\n".join(entries)
    if isinstance(value, np.ndarray | tuple | list):
        return f"({' '.join(map(_text, value.tolist() if isinstance(value, np.ndarray) else value))})"
    return str(value)


def write(case: Path, name: str, content: dict[str, object] | str, kind: str = "dictionary") -> None:
    """Write one of a case's files. Nested dicts become sub-dictionaries, and sequences lists."""
    (case / name).parent.mkdir(parents=True, exist_ok=True)
    header = {"FoamFile": {"version": "2.0", "format": "ascii", "class": kind, "object": Path(name).name}}
    (case / name).write_text(f"{_text(header)}\n{_text(content)}\n")


def write_mesh(case: Path, grid: Grid) -> None:
    """Write constant/polyMesh, with the patches inlet, outlet and wall."""

    def listed(name: str, kind: str, items: list[str]) -> None:
        write(case, f"constant/polyMesh/{name}", "\n".join([f"{len(items)}\n(", *items, ")"]), kind)

    corners = ([node for node in face if node >= 0] for face in grid.face_nodes.tolist())
    listed("points", "vectorField", [_text(point) for point in grid.points.tolist()])
    listed("faces", "faceList", [f"{len(face)}{_text(face)}" for face in corners])
    listed("owner", "labelList", list(map(str, grid.owner.tolist())))
    listed("neighbour", "labelList", list(map(str, grid.neighbour.tolist())))
    patches = {"inlet": ("patch", grid.inlet), "outlet": ("patch", grid.outlet), "wall": ("wall", grid.wall)}
    entries = [
        _text({name: {"type": kind, "nFaces": faces.stop - faces.start, "startFace": faces.start}})
        for name, (kind, faces) in patches.items()
    ]
    listed("boundary", "polyBoundaryMesh", entries)


def write_field(case: Path, name: str, dimensions: str, values: object, patches: dict[str, object]) -> None:
    """Write 0/NAME from one value or from each cell's. `dimensions` are the powers of kg, m, s and K."""
    each = isinstance(values, np.ndarray)
    vector = np.ndim(values) == 1 + each
    internal = f"nonuniform List<{'vector' if vector else 'scalar'}> {len(values)}" if each else "uniform"
    content = {
        "dimensions": f"[{dimensions}{' 0' * (7 - len(dimensions.split()))}]",
        "internalField": f"{internal} {_text(values)}",
    }
    write(case, f"0/{name}", content | {"boundaryField": patches}, "volVectorField" if vector else "volScalarField")


def decompose(case: Path, cores: int) -> None:
    """Split the case along x, if there is more than one core."""
    if cores > 1:
        split = {"numberOfSubdomains": cores, "method": "simple", "simpleCoeffs": {"n": (cores, 1, 1), "delta": 1e-3}}
        write(case, "system/decomposeParDict", split)
        run(case, "decomposePar")


def run(case: Path, program: str, cores: int = 1) -> list[float]:
    """Run an OpenFOAM program into log.PROGRAM; return the seconds from its start to the end of each step."""
    command = ["mpirun", "-np", str(cores), program, "-parallel"] if cores > 1 else [program]
    steps, lines, start = [], [], time.perf_counter()
    options = {"stdout": subprocess.PIPE, "stderr": subprocess.STDOUT, "text": True}
    with subprocess.Popen(command, cwd=case, env=_ENVIRONMENT, **options) as process:
        for line in process.stdout:
            lines.append(line)
            if "ExecutionTime" in line:
                steps.append(time.perf_counter() - start)
    (case / f"log.{program}").write_text("".join(lines))
    if process.returncode:
        raise RuntimeError(f"{program} failed after {len(steps)} steps:\n{''.join(lines[-25:])}")
    return steps


def write_control(case: Path, iterations: int) -> None:
    control = {"startFrom": "startTime", "startTime": 0, "stopAt": "endTime", "endTime": iterations, "deltaT": 1}
    saving = {"writeControl": "timeStep", "writeInterval": SAVE_INTERVAL, "writeFormat": "binary"}
    write(case, "system/controlDict", control | saving | {"runTimeModifiable": "false"})


def write_schemes(case: Path, more: dict[str, str], gradient: str = "Gauss linear") -> None:
    convection = {
        "div(phi,U)": "bounded Gauss linearUpwind grad(U)",
        '"div\\(phi,(k|epsilon)\\)"': "bounded Gauss limitedLinear 1",
        "default": "Gauss linear",
    }
    schemes = {"ddt": "steadyState", "grad": gradient, "laplacian": "Gauss linear corrected"}
    schemes |= {"interpolation": "linear", "snGrad": "corrected"}
    defaults = {f"{term}Schemes": {"default": scheme} for term, scheme in schemes.items()}
    write(case, "system/fvSchemes", defaults | {"divSchemes": convection | more})


def write_turbulence(case: Path, settings: FlowSettings) -> None:
    model = {"k-epsilon": "kEpsilon", "realizable-k-epsilon": "realizableKE"}[settings.turbulence]
    turbulence = {"simulationType": "RAS", "RAS": {"RASModel": model, "turbulence": "on"}}
    write(case, "constant/turbulenceProperties", turbulence)


def _write_model(case: Path, settings: FlowSettings, iterations: int, relaxation: float, gradient: str) -> None:
    write_control(case, iterations)
    write_schemes(case, {}, gradient)
    write_turbulence(case, settings)
    multigrid = {"preconditioner": "GAMG", "smoother": "DIC", "nVcycles": 1, "nCellsInCoarsestLevel": 200}
    transported = '"(U|k|epsilon)"'
    solution = {
        "solvers": {
            "p": {"solver": "PCG", "preconditioner": multigrid, "tolerance": 1e-9, "relTol": 0.1},
            transported: {"solver": "smoothSolver", "smoother": "symGaussSeidel", "tolerance": 1e-10, "relTol": 0.1},
        },
        "SIMPLE": {"consistent": "yes", "nNonOrthogonalCorrectors": 0},
        "relaxationFactors": {"equations": {transported: relaxation}},
    }
    write(case, "system/fvSolution", solution)
    viscosity = settings.viscosity / settings.density
    write(case, "constant/transportProperties", {"transportModel": "Newtonian", "nu": viscosity})


def patch(kind: str, value: object, **more: object) -> dict[str, object]:
    return {"type": kind, "value": f"uniform {_text(value)}", **more}


def write_start(case: Path, grid: Grid, settings: FlowSettings) -> None:
    outward = grid.face_area[grid.inlet].sum(axis=0)
    inflow = -settings.velocity * outward / np.linalg.norm(outward)
    k = 1.5 * (0.05 * settings.velocity) ** 2
    epsilon = C_MU**0.75 * k**1.5 / (0.07 * settings.bore)
    free = {"type": "zeroGradient"}
    walls = {"inlet": patch("fixedValue", inflow), "outlet": free, "wall": {"type": "noSlip"}}
    write_field(case, "U", "0 1 -1", (0, 0, 0), walls)
    write_field(case, "p", "0 2 -2", 0, {"inlet": free, "outlet": patch("fixedValue", 0), "wall": free})
    for name, dimensions, value, wall in (("k", "0 2 -2", k, "kqR"), ("epsilon", "0 2 -3", epsilon, "epsilon")):
        patches = {"inlet": patch("fixedValue", value), "outlet": free, "wall": patch(f"{wall}WallFunction", value)}
        write_field(case, name, dimensions, value, patches)
    ends = dict.fromkeys(("inlet", "outlet"), patch("calculated", 0))
    write_field(case, "nut", "0 2 -1", 0, ends | {"wall": patch("nutkWallFunction", 0)})


def _binary_list(path: Path, dtype: type, columns: int) -> Array:
    data = path.read_bytes()
    opening = re.search(rb"\n(\d+)\s*\(", data)
    return np.frombuffer(data, dtype, columns * int(opening[1]), opening.end()).reshape(-1, columns)


def read_field(case: Path, name: str, columns: int) -> Array:
    pieces = sorted(case.glob("processor*"))
    if not pieces:
        return _binary_list(case / name, np.float64, columns)
    cells = np.vstack([_binary_list(piece / "constant/polyMesh/cellProcAddressing", np.int32, 1) for piece in pieces])
    return np.vstack([_binary_list(piece / name, np.float64, columns) for piece in pieces])[np.argsort(cells[:, 0])]


def errors(velocity: Array, drop: float, true_velocity: Array, true_drop: float, bulk: float) -> tuple[float, float]:
    """Of the velocity, as a root mean square over the bulk velocity, and of the pressure drop."""
    return float(np.linalg.norm(velocity - true_velocity) / np.sqrt(len(velocity)) / bulk), abs(drop / true_drop - 1)


def solve(
    case: Path,
    grid: Grid,
    settings: FlowSettings,
    cores: int,
    iterations: int,
    relaxation: float = 0.95,
    gradient: str = "Gauss linear",
) -> Answer:
    """Solve in the empty folder `case`, for our flow settings. Only simpleFoam itself is timed."""
    write_mesh(case, grid)
    _write_model(case, settings, iterations, relaxation, gradient)
    write_start(case, grid, settings)
    decompose(case, cores)
    clock = run(case, "simpleFoam", cores)
    area = np.linalg.norm(grid.face_area[grid.inlet], axis=1)

    def saved(iteration: int) -> tuple[Array, float]:
        inlet = read_field(case, f"{iteration}/p", 1)[grid.owner[grid.inlet], 0]
        return read_field(case, f"{iteration}/U", 3), settings.density * float(np.average(inlet, weights=area))

    reached = iterations - iterations % SAVE_INTERVAL
    last = saved(reached)
    while reached > SAVE_INTERVAL:
        velocity_error, drop_error = errors(*saved(reached - SAVE_INTERVAL), *last, settings.velocity)
        if velocity_error > VELOCITY_ERROR or drop_error > DROP_ERROR:
            break
        reached -= SAVE_INTERVAL
    return Answer(*last, reached, clock[reached - 1], reached <= 0.75 * iterations)

"""The structs that the tracking kernels work on. numba passes each as one pointer, so calls stay cheap."""

from typing import Any

import numpy as np

Struct = Any


def _struct(fields: list[Any]) -> np.dtype[Any]:
    """Items of type `np.record` have their fields as attributes, so the kernels also run without numba."""
    return np.dtype((np.record, np.dtype(fields, align=True)))


TO_INLET, TO_OUTLET, TO_WALL = -1, -2, -3
"""In `CELL.beyond`. Wall face i is TO_WALL - i."""

FACES = 8
"""A cell's six faces, and two blanks that fill a register."""

CELL = _struct(
    [
        ("centre", "f8", 3),
        ("clearance", "f4"),  # no part of the cell is nearer to the wall than this
        ("face", "i4"),  # the nearest wall face
        # Six linear functions of the offset from the centre: zero on a face, about one at the corners opposite.
        ("slope", "f4", (3, FACES)),
        ("margin", "f4", FACES),  # their values at the centre, raised where a grain may pass the face
        ("beyond", "i4", FACES),  # the cell behind each face, or the boundary
        ("level", "f4", FACES),  # the six functions at the centre
        ("corner", "u4", 8),  # as of a hexahedron, with repeats for the other types
        # Height above the smooth wall at offset r: height + normal . r - r . curvature r / 2.
        ("height", "f4"),
        ("normal", "f4", 3),
        ("curvature", "f4", 6),  # xx, yy, zz, xy, xz, yz
        ("layer", "f4"),  # within this height the flow is turned to follow the wall
        ("stride", "f4"),  # the cell's length along the flow
        ("reach", "f4"),  # from the centre to the farthest corner
        ("acceleration", "f4", 3),  # of the mean flow
        ("u_rms_slope", "f4", 3),
        ("lagrangian_time_slope", "f4", 3),
        ("density", "f4"),  # this and the next are over the inlet's
        ("viscosity", "f4"),
    ],
)

NODE_COLUMNS = 8
"""The flow at a node is a row of the first numbers of SPOT."""

SPOT = _struct(
    [
        ("friction", "f4", 3),  # the velocity over the wall law's u+, which varies slowly through the wall layers
        ("u_rms", "f4"),  # root mean square of one component of the turbulent velocity
        ("lagrangian_time", "f4"),  # the time scale of that velocity, along a path of the fluid
        ("wall_units", "f4"),  # y+ per metre
        ("rising", "f4"),  # the part of `friction` that leaves the nearest wall
        ("slowness", "f4"),  # one over the speed of sound; 0 in an incompressible flow
        ("offset", "f4", 3),  # from the cell's centre
        ("noise", "f4", 3),  # standard normal
        ("lead_in", "f4"),  # this and the next are the grain's
        ("sliding", "f4"),
    ],
)
"""Where a grain is about to take a step."""

PLAN = _struct(
    [
        ("step", "f4"),
        ("path", "f4", 3),
        ("velocity", "f4", 3),  # at the end
        ("pull", "f4", 3),  # this and the next are those of its Flight
        ("acceleration", "f4", 3),
        ("mean_flow", "f4", 3),
        ("fluid", "f4", 3),  # the velocity that the grain feels, with the turbulence
        ("force", "f4", 3),  # its acceleration by all but drag
        ("fluctuation", "f4", 3),  # the last three are the grain's, after the step
        ("slip_variance", "f4"),
        ("relaxation", "f4"),
        ("padding", "f4", 5),
    ],
)
"""A grain's next step, if it meets no wall."""

INLET_TRIANGLE = _struct([("corners", "f8", (3, 3)), ("share", "f8"), ("cell", "i8")])
"""A triangle of the inlet, with the share of the flow that enters through it and all before it."""

FLYING, ESCAPED, RETURNED, DEPOSITED, UNFINISHED, LOST = range(6)
"""A grain's fate. RETURNED means that it fell back out through the inlet."""

GRAIN = _struct(
    [
        ("position", "f8", 3),
        ("velocity", "f4", 3),
        ("slip", "f4", 3),  # its velocity less that of the fluid around it
        ("fluctuation", "f4", 3),  # the turbulent velocity around it, over u_rms
        ("slip_variance", "f4"),  # the mean square of the slip that is too quick for the step
        ("diameter", "f4"),
        ("relaxation", "f4"),  # the time in which drag removes slip
        ("burden", "f4"),  # the share of its weight that still acts
        ("whirl", "f8", 3),  # its spin times its radius, when it last left the wall
        ("coasted", "f8"),  # the time since
        ("age", "f8"),
        ("lead_in", "f8"),  # the length of imagined straight pipe that it has yet to pass before it enters
        ("spacing", "f8"),  # the further lead-in of the next of its family
        ("heirs", "i8"),  # how many of its family are still to start
        ("random", "u8"),
        ("cell", "u8"),
        ("fate", "i8"),
        ("rests", "i8"),  # how often it has come to rest
        ("rested_at", "f8", 3),
        ("steps", "i8"),
        ("struck_at", "f8", 3),  # where it last made an impact
        ("struck_normal", "f8", 3),
        ("aloft", "?"),  # it has been a radius clear of the wall since it last touched it
        ("sliding", "?"),
        ("waiting", "?"),  # to be released
        ("drawn", "i4"),  # points of its track
        ("seen_at", "f8", 3),  # where it was when its headway was last checked
        ("unseen", "f8"),  # the time since
        ("next_check", "i8"),
        ("crept", "f8"),  # distance covered while not aloft
        ("impacts", "i8"),
        ("first_hit", "i8"),  # where its kept impacts start in the buffer
        ("cutoff", "f8"),  # the highest priority among the impacts that it had to drop
    ],
)

FAMILY = 10
"""So many grains with successive numbers share one lead-in and one size. Families are independent."""

HIT = _struct([("face", "i4"), ("speed", "f4"), ("angle", "f4"), ("importance", "f4"), ("priority", "f4")])
HITS_PER_GRAIN = 64

DRAG_POINTS, DRAG_STEP = 2048, 0.01
"""The drag table is even in the fourth root of the Reynolds number, and so reaches 175,000."""
NORMAL_POINTS = 4096
SIZE_POINTS = 256

CONSTANT, MEAN, STOCHASTIC, FRICTIONAL = range(4)

MODEL = _struct(
    [
        ("seed", "u8"),
        ("viscosity", "f8"),  # kinematic
        ("inertia", "f8"),  # Stokes relaxation time over the diameter squared, with added mass
        ("spin_decay", "f8"),  # the rate at which creeping flow slows a spin, times the diameter squared
        ("weight", "f8", 3),  # acceleration by gravity less buoyancy
        ("carried", "f8"),  # the share of the fluid's acceleration that pressure and added mass pass to a grain
        ("speed", "f8"),  # bulk, at the inlet
        ("bore", "f8"),
        ("axis", "f8", 3),  # into the inlet
        ("inlet_speed", "f8"),  # negative for sand in equilibrium
        ("step_scale", "f8"),
        ("most_steps", "i8"),
        ("lifts", "i8"),  # how often a grain that rests is lifted
        ("patience", "i8"),  # steps between checks of a grain's headway
        ("longest_time", "f8"),
        ("track_spacing", "f8"),
        ("expands", "?"),  # the fluid is a gas whose density varies
        ("rebound", "i8"),
        ("restitution", "f8"),
        ("roughness", "f8"),
        ("friction", "f8"),
        ("offset", "f8"),  # standard deviation of a contact's place along the wall, in radii
        ("skew", "f8"),  # standard deviation of each component of the friction coefficient
        ("drag", "f4", DRAG_POINTS),  # over Stokes drag
        ("drag_rise", "f4", DRAG_POINTS),  # to the next entry
        ("normal", "f4", NORMAL_POINTS),  # equally likely values of a standard normal variable
        ("sizes", "f8", SIZE_POINTS),  # equally likely diameters, by mass
    ],
)

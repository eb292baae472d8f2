"""The generated kinds, against the volumes and positions that their keys define."""

import math

import meshio
import numpy as np
import pytest
from hypothesis import Phase, given, settings
from hypothesis import strategies as st

from erosion_cfd.mesh import memory
from erosion_cfd.mesh.generate import make_mesh
from erosion_cfd.mesh.layout import bends, locate
from erosion_cfd.mesh.quality import first_centres
from erosion_cfd.mesh.session import session
from erosion_cfd.mesh.settings import estimate_cells, mesh_preview, mesh_settings, throat_area
from erosion_cfd.mesh.sizing import graded
from erosion_cfd.problems import InputError
from tests.mesh.samples import ELBOW, case_of, grid_of

seeded = settings(derandomize=True, max_examples=12, deadline=None, phases=[Phase.generate])
BEAN = "{kind: choke, bore: 50 mm, bean_bore: 12.5 mm, bean_length: 50 mm}"
TEE = "{kind: blind-tee, bore: 50 mm, blind_length: 50 mm, upstream_length: 300 mm, downstream_length: 400 mm}"


def inlet_area(grid):
    return np.linalg.norm(grid.face_area[grid.inlet], axis=1).sum()


def test_nam2018_gets_the_entrance_length_and_first_cell_of_the_papers_formulas():
    case = case_of(
        "{kind: elbow, bore: 250 mm, bend_radius: 375 mm}",
        fluid={"density": "432 kg/m^3", "viscosity": "6.095e-5 Pa*s"},
        flow={"velocity": "0.02122 m/s"},
        mesh={"y_plus": 20},
    )
    grid = make_mesh(mesh_settings(case))
    assert grid.summary["entrance_length_m"] == pytest.approx(4.7311, abs=1e-4)
    assert grid.points[:, 0].min() == pytest.approx(-4.7311, abs=1e-4)
    assert mesh_preview(case)[0]["first_cell_centre_m"] == pytest.approx(2.204e-3, abs=1e-6)
    assert first_centres(grid) == pytest.approx(2.204e-3, rel=0.02)


@seeded
@given(st.floats(0.75, 10), st.floats(5, 180), st.floats(4, 7))
def test_any_elbow_has_pappus_volume_and_orthogonal_cells(radius, angle, log_reynolds):
    geometry = {"kind": "elbow", "bore": "1 m", "bend_radius": f"{radius} m", "angle": f"{angle} deg"}
    case = case_of(geometry, flow={"velocity": f"{10**log_reynolds / 998e3} m/s"})
    grid = make_mesh(mesh_settings(case))
    length = sum(part["length"] for part in grid.layout["parts"])
    assert grid.volume.sum() == pytest.approx(inlet_area(grid) * length, rel=2e-3)
    assert grid.cells == estimate_cells(mesh_settings(case))
    assert grid.summary["max_non_orthogonality_deg"] < 30


@pytest.mark.parametrize("reynolds", [1e4, 1e5, 1e6, 1e7])
@pytest.mark.parametrize("y_plus", ["auto", 30])
def test_layers_grow_smoothly(reynolds, y_plus):
    pipe = "{kind: pipe, bore: 1 m, length: 1 m}"
    grid = grid_of(pipe, refinement=1, flow={"velocity": f"{reynolds / 998e3} m/s"}, mesh={"y_plus": y_plus})
    x, y, z = grid.points.T
    spacing = np.diff(np.sort(y[(x == 0) & (np.abs(z) < 1e-9)]))
    assert np.abs(np.diff(np.log(spacing))).max() < math.log(1.5)
    assert 15 < grid.summary["y_plus_target"] < 300


@seeded
@given(st.floats(1e-6, 0.2), st.floats(1e-6, 0.2), st.floats(0.02, 0.2), st.floats(1.1, 1.6))
def test_grading_keeps_both_end_spacings(first, last, usual, ratio):
    spacing = np.diff(graded(2.0, first, last, usual, ratio))
    assert (spacing[0], spacing[-1], spacing.sum()) == pytest.approx((first, last, 2.0))
    assert np.abs(np.diff(np.log(spacing))).max() < 1.4 * math.log(ratio) + 0.1


def test_refinement_halves_all_spacings_but_the_first_layers():
    coarse, fine = (mesh_preview(case_of(ELBOW, refinement=refinement))[0] for refinement in (1, 2))
    assert 6 < fine["cells"] / coarse["cells"] < 9.5
    assert fine["first_cell_centre_m"] == coarse["first_cell_centre_m"]


def test_the_first_cell_clears_the_roughness():
    assert first_centres(grid_of(ELBOW, wall={"roughness": "1 mm"})).min() > 0.97e-3


def test_a_y_plus_that_does_not_fit_the_bore_is_reported():
    assert [notice.code for notice in grid_of(ELBOW, mesh={"y_plus": 5000}).notices] == ["y_plus_limited"]


def test_the_msh_file_has_the_four_groups(tmp_path):
    grid = grid_of(TEE, msh=tmp_path / "tee.msh")
    assert (tmp_path / "tee.msh").read_text().split()[1] == "4.1"
    read = meshio.read(tmp_path / "tee.msh")
    counts = {name: sum(map(len, read.cell_sets[name])) for name in read.field_data}
    assert list(counts.items()) == [
        ("inlet", grid.inlet_faces),
        ("outlet", grid.outlet_faces),
        ("wall", len(grid.wall_region)),
        ("fluid", grid.cells),
    ]
    assert (read.points == grid.points).all()
    with session() as gmsh:
        gmsh.open(str(tmp_path / "tee.msh"))
        tags = np.concatenate(gmsh.model.mesh.getElements(3)[1])
        volumes = gmsh.model.mesh.getElementQualities(tags, "volume")
        groups = [gmsh.model.getPhysicalName(*group) for group in gmsh.model.getPhysicalGroups()]
    assert groups == list(counts) and len(set(tags)) == grid.cells
    assert volumes.sum() == pytest.approx(grid.volume.sum(), rel=1e-3)


def test_a_mesh_too_large_for_memory_is_refused_with_the_estimate(monkeypatch):
    monkeypatch.setattr(memory, "usable_memory", lambda: 8e9)
    for geometry in (ELBOW, BEAN, TEE):
        for attempt in (mesh_preview, lambda case: make_mesh(mesh_settings(case))):
            with pytest.raises(InputError, match=r"mesh.refinement: .* about [\d,]+ cells .* GB of memory.* 8.0 GB"):
                attempt(case_of(geometry, refinement=20))


@seeded
@given(st.floats(0.2, 0.9), st.floats(0.1, 4), *[st.one_of(st.just(90.0), st.floats(5, 90))] * 2)
def test_any_bean_has_the_volume_of_its_cylinders_and_cones(ratio, length, inlet, outlet):
    sizes = {"bore": 1, "bean_bore": ratio, "bean_length": length, "upstream_length": 2, "downstream_length": 5}
    angles = {"inlet_angle": f"{inlet} deg", "outlet_angle": f"{outlet} deg"}
    case = case_of({"kind": "choke", **angles, **{key: f"{size} m" for key, size in sizes.items()}})
    grid = make_mesh(mesh_settings(case))
    cones = sum((1 - ratio) / 2 / math.tan(math.radians(angle)) for angle in (inlet, outlet))
    volume = 7 + length * ratio**2 + cones * (1 + ratio + ratio**2) / 3
    assert grid.volume.sum() == pytest.approx(inlet_area(grid) * volume)
    assert grid.cells == estimate_cells(mesh_settings(case))
    assert grid.summary["max_non_orthogonality_deg"] < 75  # on these coarse meshes


def test_a_beans_layers_suit_its_own_speed_and_cover_its_faces():
    grid = grid_of(BEAN, refinement=0.7, mesh={"y_plus": 40})
    centre, distance = grid.face_centre[grid.wall], first_centres(grid)
    in_bean = grid.wall_region == grid.regions.index("bean")
    assert (centre[in_bean, 0].min(), centre[in_bean, 0].max()) == pytest.approx((0, 0.05), abs=1e-12)
    # y+ 40 at 48 m/s in 12.5 mm, by the skin friction of Nam et al..
    assert distance[(centre[:, 0] > 1e-9) & (centre[:, 0] < 0.05 - 1e-9)] == pytest.approx(1.843e-5, rel=0.02)
    assert distance[in_bean].max() < 2e-4


@pytest.mark.parametrize(("outlet", "angle"), [(25, 15), (25, 90), (100, 7), (100, 70)])
def test_a_reducer_ends_in_its_outlet_bore(outlet, angle):
    grid = grid_of(f"{{kind: reducer, bore: 50 mm, outlet_bore: {outlet} mm, angle: {angle} deg}}")
    assert grid.face_area[grid.outlet, 0].sum() == pytest.approx(inlet_area(grid) * (outlet / 50) ** 2)
    cone = abs(outlet - 50) / 2000 / math.tan(math.radians(angle))
    assert grid.layout["component"]["end"]["point"] == pytest.approx([cone, 0, 0])


@pytest.mark.parametrize(("plane", "leaves"), [(0, [-1, 0, 0]), (90, [0, 0, 1]), (180, [1, 0, 0]), (-90, [0, 0, -1])])
def test_a_routes_second_bend_turns_in_its_plane(plane, leaves):
    bend = {"bend": "90 deg", "radius": "75 mm"}
    segments = [bend, {"straight": "100 mm"}, bend | {"plane": f"{plane} deg"}]
    grid = grid_of({"kind": "route", "bore": "50 mm", "segments": segments})
    assert grid.face_area[grid.outlet].sum(axis=0) == pytest.approx(inlet_area(grid) * np.array(leaves))
    assert [part["name"] for part in bends(grid.layout)] == ["bend-1", "bend-2"]
    extrados = [0.1 * math.sin(0.5), 0.075 - 0.1 * math.cos(0.5), 0]
    places = locate(grid.layout, np.array([[-0.1, 0.025, 0], extrados, grid.face_centre[grid.outlet][0]]))
    assert places.bend.tolist() == [-1, 0, 1]
    assert places.angle[1:] == pytest.approx([0.5, math.pi / 2])


def test_a_route_through_itself_is_refused():
    bend = {"bend": "135 deg", "radius": "75 mm"}
    with pytest.raises(InputError, match=r"geometry.segments: the route intersects itself at \("):
        mesh_preview(case_of({"kind": "route", "bore": "50 mm", "segments": [bend, bend]}))


def test_a_blind_tee_has_its_volume_and_layers_and_is_the_same_every_time():
    grid, again = (grid_of(TEE, refinement=0.6) for _ in range(2))
    # The branch shares half a Steinmetz solid, D³ / 3, with the run.
    assert grid.volume.sum() == pytest.approx(math.pi / 4 * 0.05**2 * (0.4 + 0.425) - 0.05**3 / 3, rel=0.02)
    assert grid.points.max(axis=0)[:2] == pytest.approx([0.075, 0.425])
    assert grid.summary["wall_layer_coverage"] == 1
    assert np.median(first_centres(grid)) == pytest.approx(grid.summary["first_cell_centre_m"], rel=0.3)
    assert grid.mesh_hash == again.mesh_hash


def test_a_cage_opens_its_share_of_the_ports_and_names_its_trim():
    case = case_of("{kind: choke, style: cage, bore: 50 mm, opening: 20 %, ports: 2}", refinement=0.5)
    grid = make_mesh(mesh_settings(case))
    assert throat_area(case) == pytest.approx(0.2 * 2 * math.pi / 4 * 0.0225**2)
    radius = np.hypot(grid.cell_centre[:, 0], grid.cell_centre[:, 2])
    assert grid.volume[(radius > 0.025) & (radius < 0.0325)].sum() == pytest.approx(0.0075 * throat_area(case), rel=0.1)
    assert grid.regions == ["body", "cage", "plug"]
    assert grid.face_area[grid.wall][grid.wall_region == 2, 1].sum() == pytest.approx(-math.pi * 0.025**2, rel=0.03)
    wall_radius, distance = radius[grid.owner[grid.wall]], first_centres(grid)
    assert (
        np.median(distance[(wall_radius > 0.026) & (wall_radius < 0.031)]) < 0.2 * grid.summary["first_cell_centre_m"]
    )


@pytest.mark.parametrize(
    ("geometry", "message"),
    [
        ("{kind: elbow, bore: 50 mm, bend_radius: 20 mm}", "bend_radius.*0.4 bores.*centreline"),
        ("{kind: elbow, bore: 50 mm, bend_radius: 75 mm, angle: 200 deg}", "angle.*to 180 deg"),
        ("{kind: pipe, bore: 250 m, length: 1 m}", "bore.*Check the unit"),
        ("{kind: pipe, bore: 1 m, length: 1 m, orientation: horizontl}", "Did you mean 'horizontal'"),
        ("{kind: pipe, bore: 1 m, length: 1 m, orientation: [0, 0, 0]}", "vector that points down"),
        ("{kind: choke, bore: 50 mm, bean_bore: 60 mm, bean_length: 9 mm}", "bean_bore.*1.2 bores"),
        ("{kind: choke, bore: 50 mm, bean_bore: 20 mm}", "bean_length.*missing"),
        ("{kind: choke, style: cage, bore: 50 mm, bean_bore: 20 mm}", "belongs to style: bean"),
        ("{kind: choke, style: cage, bore: 50 mm, opening: 20}", "opening.*'20 %'"),
        ("{kind: choke, style: cage, bore: 50 mm, port_diameter: 40 mm}", "port_diameter is too large"),
        ("{kind: choke, style: cage, bore: 50 mm, gallery_bore: 66 mm}", "no room round the cage"),
        ("{kind: reducer, bore: 50 mm, outlet_bore: 50 mm, angle: 9 deg}", "Use kind: pipe"),
        ("{kind: route, bore: 50 mm, segments: [{bend: 90 deg}]}", "must be like"),
        ("{kind: route, bore: 50 mm, segments: [{bend: 90 deg, radius: 1 mm}]}", "radius of segment 1"),
    ],
)
def test_an_impossible_shape_is_named(geometry, message):
    with pytest.raises(InputError, match=message):
        case_of(geometry)


def test_a_gravity_vector_gives_only_the_direction():
    case = case_of("{kind: pipe, bore: 1 m, length: 1 m, orientation: [0, -3, 4]}")
    assert case.geometry.gravity == pytest.approx((0, -0.6 * 9.80665, 0.8 * 9.80665))

"""Random problems with known solutions, and their quantities by a quadrature of the tests' own.

A solution is a text that both CRAFEM and Python can evaluate. Here its gradient comes from a
complex step, so nothing is shared with the code under test but the initial mesh.
"""

from dataclasses import dataclass, replace

import numpy as np

from solver_core import Condition, Material, Mesh, Problem, Shape, mesh_domain
from tests.random_domains import random_domain, straight_side

KINDS = ("poisson", "materials", "floating", "stokes", "slip")
NODES, WEIGHTS = (it / 2 for it in np.polynomial.legendre.leggauss(12))
NODES = NODES + 0.5
QUARTERS = np.array([*((np.eye(3) + corner) / 2 for corner in np.eye(3)), (1 - np.eye(3)) / 2])


@dataclass
class Case:
    mesh: Mesh
    problem: Problem
    origin: np.ndarray
    length: float
    fields: list
    """For each region, the texts of u less the offset and of p, in the unit coordinates X and Y"""
    diffusion: np.ndarray
    offset: float
    peak: np.ndarray
    probes: list

    def at(self, region, points):
        """The fields (k, n) and their gradients (k, 2, n) at (n, 2) points in unit coordinates."""

        def values(x, y):
            names = {"X": x, "Y": y, "sin": np.sin, "cos": np.cos, "exp": np.exp}
            return np.array(
                [eval(it.replace("^", "**"), names) + 0 * x * y for it in self.fields[region]]
            )

        x, y = points.T
        steps = values(x + 1e-30j, y), values(x, y + 1e-30j)
        return values(x, y), np.stack([it.imag for it in steps], axis=1) * 1e30 / self.length


def random_case(kind, seed):
    rng = np.random.default_rng([seed, KINDS.index(kind)])
    domain, cut = random_domain(seed), rng.uniform(0.3, 0.4)
    if kind == "materials":
        layer = Shape("region", ((cut, -5), (9, -5), (9, 5), (cut, 5)), name="right")
        domain = replace(domain, shapes=(*domain.shapes, layer))
    unit = mesh_domain(domain)
    length, size = 10 ** rng.uniform(-3, 3), 10 ** rng.uniform(-6, 6)
    origin = length * rng.choice([0, 100]) * rng.normal(size=2)
    mesh = replace(unit, points=origin + length * unit.points)
    is_stokes = kind in ("stokes", "slip")

    edge = rng.choice(unit.boundary_edges if rng.random() < 0.5 else unit.n_edges)
    peak = rng.dirichlet((1, 1)) @ unit.points[unit.edges[edge]]
    stream, by_x, by_y = _smooth_and_narrow(rng, peak)
    special, touching, start, (c, s) = straight_side(rng, unit)
    dx, dy = f"(X - ({start[0]}))", f"(Y - ({start[1]}))"
    along, across = f"(({c}) * {dx} + ({s}) * {dy})", f"(({c}) * {dy} - ({s}) * {dx})"
    viscosity = 10 ** rng.uniform(-3, 3) if is_stokes else 1.0
    diffusion = np.array(
        [viscosity * np.eye(2) if is_stokes else _matrix(rng) for _ in unit.region_names]
    )
    pressure = f"{viscosity * size / length * 10 ** rng.uniform(-1, 1)} * {_wave(rng)[0]}"
    if kind == "materials":  # u is 0 on the interface, and its flux is the same on both sides.
        factors = size * diffusion[:, 0, 0].min() / diffusion[:, 0, 0]
        fields = [[f"{factor} * ({stream}) * (X - {cut})"] for factor in factors]
    elif kind == "floating":
        fields = [[f"{size} * (1 + {across} * ({stream} + {along}))"]]
    elif kind == "stokes":
        source = [f"{it} / (X^2 + Y^2)" if domain.shapes[-1].role == "cut" else "0" for it in "XY"]
        fields = [
            [f"{size} * ({by_y} + {source[0]})", f"{size} * ({source[1]} - ({by_x}))", pressure]
        ]
    elif kind == "slip":  # A stream function that is odd across a line slips along it.
        a, b = rng.uniform(1, 5, 2)
        forward = f"({b} * cos({b} * {across}) * sin({a} * {along} + 1) + 0.3)"
        sideways = f"(-{a} * sin({b} * {across}) * cos({a} * {along} + 1))"
        velocity = (
            f"({c}) * {forward} - ({s}) * {sideways}",
            f"({s}) * {forward} + ({c}) * {sideways}",
        )
        fields = [[*(f"{size} * ({it})" for it in velocity), pressure]]
    else:
        fields = [[f"{size} * ({stream})"]]

    shares = rng.dirichlet((0.7, 0.7, 0.7 * (not is_stokes) + 1e-9))
    kinds = {
        part: rng.choice(["dirichlet", "flux", "convection"], p=shares) for part in unit.part_names
    }
    if kind == "floating":
        kinds |= {part: rng.choice(["flux", "convection"]) for part in touching} | {
            special: "floating"
        }
    if kind == "slip":
        kinds |= {special: "slip"} | dict.fromkeys(touching[:1], "dirichlet")
    biot = diffusion[:, 0, 0].min() / length
    conditions = [
        Condition(
            part, own, coefficient=biot * 10 ** rng.uniform(-3, 6) if own == "convection" else None
        )
        for part, own in kinds.items()
    ]
    offset = 0.0 if is_stokes else size * rng.choice([0, 0, 1e3, 1e6])
    exact = f"({fields[0][0]}, {fields[0][1]})" if is_stokes else f"{offset} + {fields[0][0]}"
    if kind == "materials":
        right = unit.region_names.index("right")
        exact = f"{offset} + if(X > {cut}, {fields[right][0]}, {fields[1 - right][0]})"
    for name, own, start in zip("XY", "xy", origin, strict=True):
        exact, pressure = (
            it.replace(name, f"(({own} - ({start})) / {length})") for it in (exact, pressure)
        )
    problem = Problem(
        pde="stokes" if is_stokes else "poisson",
        method=rng.choice(
            ["crouzeix-raviart", "pressure-robust" if is_stokes else "p1"], p=[0.8, 0.2]
        ),
        viscosity=viscosity,
        exact=exact,
        exact_pressure=pressure if is_stokes else "",
        materials=[] if is_stokes else list(map(Material, unit.region_names, diffusion)),
        conditions=conditions,
    )
    inside = rng.dirichlet((1, 1, 1)) @ mesh.points[mesh.triangles[rng.integers(mesh.n_triangles)]]
    on_side = rng.dirichlet((1, 1)) @ mesh.points[mesh.edges[rng.choice(mesh.boundary_edges)]]
    probes = [tuple(inside.tolist()), tuple(on_side.tolist())]
    return Case(mesh, problem, origin, length, fields, diffusion, offset, peak, probes)


def _wave(rng):
    a, b = rng.normal(size=2) * 10 ** rng.uniform(-0.3, 0.7)
    phase = f"(({a}) * X + ({b}) * Y + {rng.uniform(0, 6)})"
    return f"sin{phase}", f"({a}) * cos{phase}", f"({b}) * cos{phase}"


def _smooth_and_narrow(rng, peak):
    """A wave, half of the time with a peak down to 0.002 wide, and its two derivatives."""
    wave, width = _wave(rng), 10 ** rng.uniform(-2.7, -0.7)
    dx, dy = f"(X - ({peak[0]}))", f"(Y - ({peak[1]}))"
    bump = f"{width} * exp(-({dx}^2 + {dy}^2) / {width**2})"
    narrow = bump, *(f"(-2) * {it} / {width**2} * {bump}" for it in (dx, dy))
    return wave if rng.random() < 0.5 else [f"{a} + {b}" for a, b in zip(wave, narrow, strict=True)]


def _matrix(rng):
    angle = rng.uniform(0, np.pi)
    turn = np.array([[np.cos(angle), -np.sin(angle)], [np.sin(angle), np.cos(angle)]])
    matrix = 10 ** rng.uniform(-3, 3) * turn @ np.diag([1, 10 ** rng.uniform(0, 1.3)]) @ turn.T
    return (matrix + matrix.T) / 2


def _graded(cells, peak, halves):
    """Divide triangles or segments until they are small, and beside the peak very small."""
    done = []
    while len(cells):
        size = np.ptp(cells, axis=1).max(axis=1)
        distance = np.hypot(*(cells.mean(axis=1) - peak).T)
        is_small = size < np.clip(distance / 2, 0.002, 0.15)
        done.append(cells[is_small])
        cells = (halves @ cells[~is_small, None]).reshape(-1, *cells.shape[1:])
    return np.concatenate(done)


def _in_triangles(corners, peak):
    cells = _graded(corners, peak, QUARTERS)
    s, t = np.repeat(NODES, len(NODES)), np.tile(NODES, len(NODES))
    points = np.column_stack([1 - s, s * (1 - t), s * t]) @ cells
    doubled = np.linalg.det(cells[:, 1:] - cells[:, :1])
    return points.reshape(-1, 2), np.outer(doubled, s * np.outer(WEIGHTS, WEIGHTS).ravel()).ravel()


def _on_segment(ends, peak):
    cells = _graded(ends[None], peak, np.array([[[1, 0], [0.5, 0.5]], [[0.5, 0.5], [0, 1]]]))
    points = np.column_stack([1 - NODES, NODES]) @ cells
    return points.reshape(-1, 2), np.outer(
        np.hypot(*(cells[:, 1] - cells[:, 0]).T), WEIGHTS
    ).ravel()


def _highest(case, corners, region, constants, height):
    """Quarter the most promising cells again and again."""
    cells, grid = (
        _graded(corners, case.peak, QUARTERS),
        (QUARTERS @ QUARTERS[:, None]).reshape(-1, 3),
    )
    for _ in range(16):
        values, gradients = case.at(region, (grid @ cells).reshape(-1, 2))
        tops = height(values + constants[:, None], gradients).reshape(len(cells), -1).max(axis=1)
        cells = (QUARTERS @ cells[np.argsort(-tops)[:12], None]).reshape(-1, 3, 2)
    return tops.max()


def true_values(case):
    """All quantities by name, but the sums over several parts."""
    mesh, length, is_stokes = case.mesh, case.length, case.problem.pde == "stokes"
    points, regions = (mesh.points - case.origin) / length, mesh.region_of_triangle
    endings = ("_x", "_y", "_p") if is_stokes else ("",)
    kind_of_part = {it.part: it.kind for it in case.problem.conditions}
    piece_of_triangle = (points[mesh.triangles[:, 0], 0] > 1.3).astype(int)
    true = {"gradient_norm_squared": 0.0}

    # Where a constant is open, u or p has mean 0.
    integrals, areas = (
        np.zeros((2, len(case.fields), len(endings))),
        np.zeros((2, len(case.fields))),
    )
    for piece, region in {*zip(piece_of_triangle, regions, strict=True)}:
        own = mesh.triangles[(piece_of_triangle == piece) & (regions == region)]
        at, weights = _in_triangles(points[own], case.peak)
        (values, gradients), weights = case.at(region, at), weights * length**2
        integrals[piece, region], areas[piece, region] = values @ weights, weights.sum()
        energy = np.einsum("cdn,de,cen->n", gradients[:2], case.diffusion[region], gradients[:2])
        true["gradient_norm_squared"] += energy @ weights
    constants = np.zeros((2, len(endings)))
    for piece in set(piece_of_triangle):
        edges = mesh.boundary_edges[
            piece_of_triangle[mesh.triangles_of_edge[mesh.boundary_edges, 0]] == piece
        ]
        kinds = {kind_of_part[mesh.part_names[part]] for part in mesh.part_of_edge[edges]}
        is_open = [kinds <= {"flux", "floating"}] * (1 + is_stokes) + [
            "flux" not in kinds
        ] * is_stokes
        constants[piece] = np.where(
            is_open, -integrals[piece].sum(axis=0) / areas[piece].sum(), case.offset
        )
    integrals += areas[..., None] * constants[:, None]
    for k, ending in enumerate(endings[:2]):
        true[f"integral{ending}"] = integrals[..., k].sum()
        for region in set(regions):
            mean = integrals[:, region, k].sum() / areas[:, region].sum()
            true[f"mean{ending} in {mesh.region_names[region]}"] = mean

    for part in set(mesh.part_of_edge[mesh.boundary_edges]):
        sums, total_length = 0.0, 0.0
        for edge in np.flatnonzero(mesh.part_of_edge == part):
            triangle, ends = mesh.triangles_of_edge[edge, 0], points[mesh.edges[edge]]
            (at, weights), (dx, dy) = _on_segment(ends, case.peak), ends[1] - ends[0]
            normal, matrix = (
                np.array([dy, -dx]) / np.hypot(dx, dy),
                case.diffusion[regions[triangle]],
            )
            values, gradients = case.at(regions[triangle], at)
            values += constants[piece_of_triangle[triangle], :, None]
            totals = [-normal @ matrix @ gradients[0]]
            if is_stokes:
                strain = gradients[:2] + gradients[:2].transpose(1, 0, 2)
                totals = [
                    normal @ values[:2],
                    *(np.outer(normal, values[2]) - matrix[0, 0] * normal @ strain),
                ]
            sums += np.array([*totals, *values]) @ weights * length
            total_length += weights.sum() * length
        name, count = mesh.part_names[part], len(endings)
        true |= {
            f"{it} {name}": sums[k] for k, it in enumerate(("flux", "force_x", "force_y")[:count])
        }
        true |= {
            f"mean{it} on {name}": sums[count + k] / total_length for k, it in enumerate(endings)
        }

    heights = {
        "max gradient": lambda _, gradients: np.sqrt(np.square(gradients[:2]).sum(axis=(0, 1))),
        "max speed": lambda values, _: np.hypot(*values[:2]),
        "max": lambda values, _: values[0],
        "min": lambda values, _: -values[0],
    }
    for name in ["max gradient", *(["max speed"] if is_stokes else ["max", "min"])]:
        tops = [
            _highest(case, points[mesh.triangles[is_own]], region, constants[piece], heights[name])
            for piece, region in {*zip(piece_of_triangle, regions, strict=True)}
            for is_own in [(piece_of_triangle == piece) & (regions == region)]
        ]
        true[name] = -max(tops) if name == "min" else max(tops)

    for probe in case.probes:
        at = (np.array(probe) - case.origin) / length
        rays = points[mesh.triangles] - at
        triangle = (
            np.linalg.det(np.stack([rays, np.roll(rays, -1, axis=1)], axis=2)).min(axis=1).argmax()
        )
        values = (
            case.at(regions[triangle], at[None])[0][:, 0] + constants[piece_of_triangle[triangle]]
        )
        names = ("u_x", "u_y", "p") if is_stokes else ("u",)
        true |= {
            f"{it} at {probe[0]:z.15g} {probe[1]:z.15g}": v
            for it, v in zip(names, values, strict=True)
        }
    return true


def true_value(true, name):
    """Look up a quantity, or add those of several parts."""
    first, _, rest = name.partition(" ")
    if " + " in rest:
        return sum(true[f"{first} {part}"] for part in rest.split(" + "))
    return true[name]

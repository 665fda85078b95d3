"""The same Crouzeix-Raviart systems in NGSolve and in scikit-fem.

Each function takes points and triangles, and returns the seconds for space, assembly and solve,
the vertices of each edge, and u on each edge. Building the peer's mesh is not timed.
"""

import time

import numpy as np

PENALTY = 1e6


def load(name, x, y, atan2, sin, cos, positive):
    """f of a problem, in the arithmetic of either library."""
    if name == "stokes":
        return -y, x
    if name == "l-shape-unit-load":
        return 1.0
    # u = g s, where s = r^(2/3) sin(2θ/3) is harmonic.
    r, theta = (x * x + y * y) ** 0.5, atan2(y, x) + positive(-y) * 2 * np.pi
    s, slope = r ** (2 / 3) * sin(2 * theta / 3), 2 / 3 * r ** (-1 / 3)
    s_x, s_y = -slope * sin(theta / 3), slope * cos(theta / 3)
    return 2 * s * (2 - x * x - y * y) + 4 * x * (1 - y * y) * s_x + 4 * y * (1 - x * x) * s_y


def ngsolve_solution(name, points, triangles, boundary):
    """Sparse Cholesky on all cores; Stokes by iterated penalty."""
    import netgen.meshing
    import ngsolve as ng

    raw = netgen.meshing.Mesh(dim=2)
    raw.AddPoints(np.column_stack([points, np.zeros(len(points))]))
    raw.AddElements(dim=2, index=raw.AddRegion("domain", dim=2), data=triangles, base=0)
    raw.AddElements(dim=1, index=raw.AddRegion("wall", dim=1), data=boundary, base=0)
    mesh = ng.Mesh(raw)
    f = ng.CF(load(name, ng.x, ng.y, ng.atan2, ng.sin, ng.cos, lambda t: ng.IfPos(t, 1, 0)))
    start = time.perf_counter()
    with ng.TaskManager():
        space = ng.FESpace("nonconforming", mesh, dirichlet="wall")
        if name == "stokes":
            space = ng.VectorValued(space)
            u, v = space.TnT()
            penalty = PENALTY * ng.Trace(ng.Grad(u)) * ng.Trace(ng.Grad(v))
            form, forcing = (ng.InnerProduct(ng.Grad(u), ng.Grad(v)) + penalty).Compile(), f * v
        else:
            u, v = space.TnT()
            form, forcing = ng.grad(u) * ng.grad(v), f.Compile() * v
        matrix = ng.BilinearForm(form * ng.dx, symmetric=True).Assemble().mat
        right = (
            ng.LinearForm(forcing * ng.dx(bonus_intorder=2 * (name == "l-shape"))).Assemble().vec
        )
        inverse = matrix.Inverse(space.FreeDofs(), inverse="sparsecholesky")
        solution = right.CreateVector()
        solution.data = inverse * right
        if name == "stokes":
            divergence = ng.BilinearForm(penalty.Compile() * ng.dx, nonassemble=True).mat
            right.data -= divergence * solution
            solution.data = inverse * right
    seconds = time.perf_counter() - start
    edges = np.array([[vertex.nr for vertex in edge.vertices] for edge in mesh.edges])
    return seconds, edges, solution.FV().NumPy().reshape(-1, len(edges)).T.copy()


def scikit_fem_solution(name, points, triangles, boundary):
    """SciPy's SuperLU; Stokes as a saddle point problem."""
    import skfem
    from skfem.helpers import ddot, div, dot, grad

    mesh = skfem.MeshTri(points.T.copy(), triangles.T.copy())
    edges = mesh.facets.T

    def f(w):
        return np.array(load(name, *w.x, np.arctan2, np.sin, np.cos, lambda t: t > 0))

    start = time.perf_counter()
    if name == "stokes":
        basis = skfem.Basis(mesh, skfem.ElementVector(skfem.ElementTriCR()), intorder=2)
        pressures = basis.with_element(skfem.ElementTriP0())
        viscous = skfem.BilinearForm(lambda u, v, _: ddot(grad(u), grad(v))).assemble(basis)
        coupling = skfem.BilinearForm(lambda u, q, _: -div(u) * q).assemble(basis, pressures)
        matrix = skfem.bmat([[viscous, coupling.T], [coupling, None]], "csr")
        forcing = skfem.LinearForm(lambda v, w: dot(f(w), v)).assemble(basis)
        right = np.append(forcing, pressures.zeros())
        fixed = np.append(basis.get_dofs().all(), basis.N)
    else:
        basis = skfem.Basis(mesh, skfem.ElementTriCR(), intorder=4 if name == "l-shape" else 2)
        matrix = skfem.BilinearForm(lambda u, v, _: dot(grad(u), grad(v))).assemble(basis)
        right = skfem.LinearForm(lambda v, w: f(w) * v).assemble(basis)
        fixed = basis.get_dofs().all()
    solution = skfem.solve(*skfem.condense(matrix, right, D=fixed))
    return time.perf_counter() - start, edges, solution[basis.facet_dofs.T]

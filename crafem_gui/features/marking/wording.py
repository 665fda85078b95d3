"""The marking in words, for someone who has not read the paper. A sentence fits two lines."""

from crafem_gui.features.marking.moments import Line, Moment
from crafem_gui.figures.sentences import counted, number_text
from solver_core.level import Level, Phase
from solver_core.mark.outcomes import outcome_of
from solver_core.mark.passes import Chain

EXACT = "The solution is exact on this mesh, so there is nothing to mark."
_MOST_DIGITS = 12


def compared(value: float, threshold: float) -> tuple[str, str]:
    """Both as text, with enough digits that a number which is less never reads as equal."""
    digits = 3
    while (
        value < threshold * (1 - 10.0**-_MOST_DIGITS)
        and digits < _MOST_DIGITS
        and number_text(value, digits) == number_text(threshold, digits)
    ):
        digits += 1
    return number_text(value, digits), number_text(threshold, digits)


def edge_sentence(chain: Chain, bisections: int) -> str:
    """What bisecting one edge entails."""
    own, others = number_text(float(chain.indicator_squared[0])), len(chain.edges) - 1
    cuts = counted(bisections, "bisection")
    if not others:
        return f"Edge S has η²(S) = {own} and forces no other edge. Marking it causes {cuts}."
    return (
        f"Edge S has η²(S) = {own} and forces {counted(others, 'more edge')}; together, "
        f"η²(ref’d(S)) = {number_text(chain.accumulated_squared)}. Marking it causes {cuts}."
    )


def moment_sentence(moment: Moment) -> str:
    passes, chain = moment.passes, moment.chain
    if not passes.count:
        return EXACT
    if moment.line == Line.START:
        return (
            f"All {passes.mesh.n_edges:,} edges are candidates. To be marked, one must add "
            f"μĒ² = {number_text(passes.trace.threshold)} with all it forces: "
            f"{passes.strategy.mu:g} times the most that any can."
        )
    if chain is None:
        _, marked, covered = passes.sizes[-1].tolist()
        return (
            f"No candidate is left: {counted(marked, 'edge')} marked. With all that is forced, "
            f"REFINE will bisect {counted(covered, 'edge')}, the covered set M̃."
        )
    if moment.line == Line.SELECT:
        return _selection(chain)
    return _verdict(moment, chain) if moment.line == Line.TEST else _update(moment)


def moment_title(moment: Moment) -> str:
    """One short line with the verdict."""
    passes, chain = moment.passes, moment.chain
    if not passes.count:
        return EXACT
    if moment.line == Line.START:
        return f"An edge is marked if it adds at least μĒ² = {number_text(passes.trace.threshold)}"
    if chain is None:
        _, marked, covered = passes.sizes[-1].tolist()
        return f"Done: {counted(marked, 'edge')} marked, {covered:,} to be bisected"
    adds, threshold = compared(chain.remaining_squared, passes.trace.threshold)
    verdict = {
        "accepted": f"accepted: adds {adds} ≥ {threshold}",
        "covered": f"rejected, already covered: adds {adds} < {threshold}",
        "small": f"rejected, too small: adds {adds} < {threshold}",
    }[passes.verdict(moment.index)]
    return f"Pass {moment.index + 1:,} {verdict}"


def _selection(chain: Chain) -> str:
    whole, others = number_text(chain.accumulated_squared), len(chain.edges) - 1
    if not others:
        return f"The candidate S forces no other edge: ref’d(S) is S alone, with η² = {whole}."
    return (
        f"The candidate S forces {counted(others, 'more edge')} to be bisected with it. "
        f"The error indicators of this set, ref’d(S), sum to {whole}."
    )


def _verdict(moment: Moment, chain: Chain) -> str:
    limit = moment.passes.trace.threshold
    adds, threshold = compared(chain.remaining_squared, limit)
    whole, covered = number_text(chain.accumulated_squared), number_text(chain.covered_squared)
    match moment.passes.verdict(moment.index):
        case "accepted" if chain.is_covered.any():
            return (
                f"Accepted: S and what it forces sum to {whole}. Earlier marks cover {covered}, "
                f"but the rest, {adds}, still reaches μĒ² = {threshold}."
            )
        case "accepted":
            return f"Accepted: S and what it forces add {adds}, which reaches μĒ² = {threshold}."
        case "covered":
            return (
                f"Rejected: S and what it forces sum to {whole}, but earlier marks already cover "
                f"{covered}. The rest, {adds}, is below μĒ² = {threshold}."
            )
    whole, threshold = compared(chain.accumulated_squared, limit)
    return f"Rejected: even with all that it forces, S has only {whole}, below μĒ² = {threshold}."


def _update(moment: Moment) -> str:
    before, after = moment.passes.sizes[moment.index : moment.index + 2, 0].tolist()
    fewer = f"C loses {counted(before - after, 'edge')}."
    if moment.passes.trace.accepted[moment.index]:
        return (
            "S is marked. Its set is now covered: it gets bisected anyway, so it counts for no "
            f"later candidate. {fewer}"
        )
    return f"S is dropped, and so is all that it forces: none of that could add more. {fewer}"


def hand_sentence(level: Level) -> str:
    if level.phase < Phase.MARK:
        return (
            "Click the edges to bisect; bold ones have large indicators. "
            "Or choose with J and K, and mark with Enter."
        )
    outcome, marked = outcome_of(level.estimate, level.marks), len(level.marks.marked)
    return (
        f"{counted(marked, 'edge')} marked, {outcome.n_bisected:,} to be bisected: they hold "
        f"{outcome.share:.0%} of η². Refine to see your next point in the plot."
    )


def hand_edge_sentence(chain: Chain, *, is_marked: bool) -> str:
    if is_marked:
        return "This edge is marked. A click takes the mark away."
    if chain.is_covered[0]:
        return "Your marks already force this edge, so marking it adds nothing."
    edges, adds = counted(int((~chain.is_covered).sum()), "edge"), chain.remaining_squared
    return f"A click on S adds {edges} to those bisected, with η² = {number_text(adds)}."

"""The marking in words, for someone who has not read the paper. A sentence fits two lines."""

from crafem_gui.features.marking.moments import LARGEST_SUM, Line, Moment
from crafem_gui.figures.sentences import compared, counted, indicator_text, number_text
from solver_core import Level, Phase
from solver_core.mark.outcomes import outcome_of
from solver_core.mark.passes import Chain

EXACT = "The estimator is zero up to rounding, so there is nothing to mark."
_MOST_TERMS = 4


def edge_sentence(chain: Chain, bisections: int) -> str:
    """Say what bisecting one edge entails."""
    own, others = number_text(float(chain.indicator_squared[0])), len(chain.edges) - 1
    forced = f"{counted(others, 'more edge')}; the sum is {number_text(chain.accumulated_squared)}"
    return (
        f"Edge S has the error indicator η² = {own} and forces "
        f"{forced if others else 'no other edge'}. Marking it causes {counted(bisections, 'cut')}."
    )


def moment_sentence(moment: Moment) -> str:
    passes, chain = moment.passes, moment.chain
    if moment.line == Line.START:
        return (
            f"Each edge shows its share of the error, scaled so that the largest sum is "
            f"{LARGEST_SUM:g}. With the edges that it forces, a mark must add "
            f"{number_text(passes.trace.threshold)}."
        )
    if chain is None:
        _, marked, covered = passes.sizes[-1].tolist()
        return (
            f"No candidate is left: {counted(marked, 'edge')} marked and {covered - marked:,} "
            f"forced. REFINE will bisect these {covered:,}."
        )
    if moment.is_question:
        return _question(chain, passes.trace.threshold)
    if moment.line == Line.SELECT:
        others = len(chain.edges) - 1
        return (
            f"Candidate S forces {counted(others, 'more edge') if others else 'no other edge'}, "
            f"lest a node hang. The indicators sum to {number_text(chain.accumulated_squared)}."
        )
    if moment.line == Line.TEST:
        return _verdict(moment, chain)
    if passes.trace.accepted[moment.index]:
        return (
            "S is marked. It and its forced edges are now covered: they get bisected anyway, so "
            "they count for no later candidate."
        )
    return "S is passed over, and so are the edges that it forces: none of them could add more."


def moment_title(moment: Moment) -> str:
    """Return one short line with the verdict of `moment`."""
    passes, chain = moment.passes, moment.chain
    if not passes.count:
        return EXACT
    if moment.line == Line.START:
        needed = number_text(passes.trace.threshold)
        return f"A mark must add {needed}, where the largest sum is {LARGEST_SUM:g}"
    if chain is None:
        _, marked, covered = passes.sizes[-1].tolist()
        return f"Done: {counted(marked, 'edge')} marked, {covered:,} to be bisected"
    if moment.is_question:
        needed = number_text(passes.trace.threshold)
        return f"Candidate {moment.index + 1:,}: does it add {needed}?"
    adds, threshold = compared(chain.remaining_squared, passes.trace.threshold)
    verdict = {
        "accepted": f"accepted: adds {adds} ≥ {threshold}",
        "covered": f"rejected, already covered: adds {adds} < {threshold}",
        "small": f"rejected, too small: adds {adds} < {threshold}",
    }[passes.verdict(moment.index)]
    return f"Candidate {moment.index + 1:,} {verdict}"


def _question(chain: Chain, threshold: float) -> str:
    """Ask whether the candidate is marked.

    The text gives all that the class needs, and leaves the arithmetic to it.
    """
    whole, values = chain.accumulated_squared, chain.indicator_squared.tolist()
    terms = " + ".join(indicator_text(value, whole) for value in values)
    have = f"have {terms}" if len(values) <= _MOST_TERMS else f"sum to {number_text(whole)}"
    facts = (
        f"S and what it forces {have}" if len(values) > 1 else f"S has {terms} and forces no edge"
    )
    if chain.is_covered.any():
        facts += f", of which earlier marks cover {number_text(chain.covered_squared)}"
    return f"{facts}. A mark must add {number_text(threshold)}. Is S marked?"


def _verdict(moment: Moment, chain: Chain) -> str:
    limit = moment.passes.trace.threshold
    adds, needed = compared(chain.remaining_squared, limit)
    whole, covered = number_text(chain.accumulated_squared), number_text(chain.covered_squared)
    less = f"S and what it forces sum to {whole}, but earlier marks cover {covered} of that."
    match moment.passes.verdict(moment.index):
        case "accepted" if chain.is_covered.any():
            return f"Accepted: {less} The rest, {adds}, still reaches the needed {needed}."
        case "accepted":
            return f"Accepted: S and what it forces add {adds}, which reaches the needed {needed}."
        case "covered":
            return f"Rejected: {less} The rest, {adds}, is below the needed {needed}."
    whole, needed = compared(chain.accumulated_squared, limit)
    return f"Rejected: even with all that it forces, S has only {whole}, below the needed {needed}."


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

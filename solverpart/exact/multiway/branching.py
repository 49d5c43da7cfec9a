"""Two-way branches. One that rules something out for a block rules it out for its twins too."""

from solverpart.exact.multiway.model import CUT, Model
from solverpart.exact.multiway.propagation import Facts, Summary, place, record
from solverpart.model.arrays import Ints
from solverpart.runtime.kernel import inlined, subroutine

# The questions: does the net lie wholly in the block, does it touch it, is the element in it?
WHOLE, TOUCH, PLACE = range(3)
QUESTION, SUBJECT, BLOCK, NEXT, END, FRAME_FIELDS = range(6)
_CUT_NET_DISCOUNT = 0.2  # a cut net is paid for, so the blocks that it touches can wait


@subroutine
def choose(model: Model, facts: Facts, summary: Summary, heat: Ints, frame: Ints) -> bool:
    """Write the next question into `frame`. False if every element is placed.

    It is about the net whose free elements have the most uncut nets and lie on the heaviest trees.
    """
    graph, home, worth = model.graph, summary.home, summary.scratch
    first = -1
    for element in range(len(home)):
        worth[element] = 0
        if home[element] < 0:
            uncut = 0
            for entry in range(graph.element_start[element], graph.element_start[element + 1]):
                uncut += summary.hosts[graph.nets[entry]] > 0
            worth[element] = int(16 * max(uncut - 0.5, 0.5) * ((heat[element] + 16) ** 0.5) ** 0.5)
            if first < 0 or model.weight[element] > model.weight[first]:
                first = element
    if first < 0:
        return False
    chosen, highest = -1, 0.0
    for net in range(len(graph.net_weight)):
        score = 0.0
        for pin in range(graph.net_start[net], graph.net_start[net + 1]):
            score += worth[graph.members[pin]]
        score *= graph.net_weight[net]
        score *= 1.0 if summary.hosts[net] else _CUT_NET_DISCOUNT
        if score > highest and block_to_ask(model, facts, summary, net) >= 0:
            chosen, highest = net, score
    if chosen < 0:
        frame[QUESTION], frame[SUBJECT] = PLACE, first
        frame[BLOCK] = _emptiest(model, facts, summary, first)
    else:
        frame[QUESTION], frame[SUBJECT] = WHOLE if summary.hosts[chosen] else TOUCH, chosen
        frame[BLOCK] = block_to_ask(model, facts, summary, chosen)
    return True


@inlined
def _emptiest(model: Model, facts: Facts, summary: Summary, element: int) -> int:
    emptiest = -1
    for block in range(len(model.kind)):
        if not facts.barred[block, element] and (
            emptiest < 0 or summary.load[block, model.main] < summary.load[emptiest, model.main]
        ):
            emptiest = block
    return emptiest


@subroutine
def block_to_ask(model: Model, facts: Facts, summary: Summary, net: int) -> int:
    """A block that may hold the net whole; for a cut net, one that it may yet touch; or -1."""
    graph = model.graph
    if not summary.loose[net] or (model.objective == CUT and not summary.hosts[net]):
        return -1
    for block in range(len(model.kind)):
        if not facts.broken[block, net]:
            return block
        if not summary.hosts[net] and not facts.touched[block, net]:
            for pin in range(graph.net_start[net], graph.net_start[net + 1]):
                if not facts.barred[block, graph.members[pin]]:
                    return block
    return -1


@subroutine
def answer(model: Model, facts: Facts, twin: Ints, frame: Ints, yes: bool, depth: int) -> None:
    graph = model.graph
    question, subject, block = frame[QUESTION], frame[SUBJECT], frame[BLOCK]
    if not yes:
        for other in range(len(twin)):
            if twin[other] == twin[block]:
                _deny(model, facts, question, subject, other, depth)
    elif question == WHOLE:
        for pin in range(graph.net_start[subject], graph.net_start[subject + 1]):
            place(facts, graph.members[pin], block, depth)
    elif question == TOUCH:
        record(facts.touched, block, subject, depth)
    else:
        place(facts, subject, block, depth)


@inlined
def _deny(model: Model, facts: Facts, question: int, subject: int, block: int, depth: int) -> None:
    if question == WHOLE:
        record(facts.broken, block, subject, depth)
    elif question == TOUCH:
        for pin in range(model.graph.net_start[subject], model.graph.net_start[subject + 1]):
            record(facts.barred, block, model.graph.members[pin], depth)
    else:
        record(facts.barred, block, subject, depth)

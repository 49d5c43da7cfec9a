def deal(problem, rng):
    return [problem.circuit.elements[block::2] for block in range(2)]

"""The numbers that steer the heuristics. None of them affects what is true."""

# What the options `skip` and `only` can name. This module imports no kernel.
PARTS = {
    "evolution/annealing": "a new split by multilevel annealing",
    "evolution/annealing-crossover": "recombination by a V-cycle of annealing",
    "evolution/fm": "a new bisection by multilevel FM and flows",
    "evolution/fm-crossover": "recombination by a V-cycle of FM and flows",
    "evolution/fm-guided": "a new bisection, coarsened along the population's cuts",
    "evolution/recursive": "a new split by recursive bisection",
    "evolution/pairs": "FM and flows on pairs of blocks",
    "evolution/mtkahypar": "a new split by Mt-KaHyPar",
    "packing/annealing": "repair by multilevel annealing",
    "packing/tabu": "repair by tabu search",
    "packing/ejection": "repair by ejection search",
    "packing/regions": "large neighbourhood search: the same repairs on a few blocks at a time",
}

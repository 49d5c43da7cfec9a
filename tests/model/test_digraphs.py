import numpy as np

from solverpart.model.arrays import renumbered
from solverpart.model.digraphs import mutual, mutual_classes


def test_mutual_classes_are_those_of_merging_one_pair_at_a_time():
    random = np.random.default_rng(0)
    for _ in range(300):
        tails, heads = random.integers(12, size=(2, random.integers(30)))
        label = np.arange(12)
        while (is_mutual := mutual(label[tails], label[heads])).any():
            arc = is_mutual.argmax()
            label[label == label[tails[arc]]] = label[heads[arc]]
        assert (renumbered(mutual_classes(12, tails, heads)) == renumbered(label)).all()


def test_a_long_chain_of_mergers_is_followed_to_its_end():
    """A shift register whose last stage enables all the others."""
    stages = np.arange(1, 20_000)
    tails, heads = np.append(0 * stages, stages), np.append(stages, stages - 1)
    assert len(set(mutual_classes(20_000, tails, heads).tolist())) == 1

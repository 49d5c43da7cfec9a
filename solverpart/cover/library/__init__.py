"""From a library of blocks to their occurrences in a circuit."""

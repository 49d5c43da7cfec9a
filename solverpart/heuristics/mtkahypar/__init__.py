"""Mt-KaHyPar, kept in a child process."""

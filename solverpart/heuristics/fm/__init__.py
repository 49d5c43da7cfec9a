"""Fast refinement of two blocks under weight limits."""

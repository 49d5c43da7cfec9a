"""All optima of a pack or split, or its best N solutions."""

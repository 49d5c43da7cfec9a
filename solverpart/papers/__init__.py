"""The partitioning methods of the papers. Their covering method is in `cover`."""

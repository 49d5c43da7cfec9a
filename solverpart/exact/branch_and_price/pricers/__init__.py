"""The pricing problem: searches for feasible blocks of high profit. Profits are the LP's duals."""

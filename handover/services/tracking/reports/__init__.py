"""The figures for the weekly meeting: what is late, how long reviews take, and what may arrive too late."""

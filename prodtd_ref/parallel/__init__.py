"""Run tasks on this process, a pool or a cluster."""

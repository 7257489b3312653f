"""What happens inside a worker: taking turns, watching a running task, and noticing a queue that does not move."""

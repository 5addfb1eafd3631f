"""What the command does, once `cli` has read its flags. Each module's `run` takes those."""

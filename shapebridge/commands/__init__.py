"""The command: its flags, and a module for each thing that it does, whose `run` takes those."""

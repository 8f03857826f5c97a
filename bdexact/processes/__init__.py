"""What the algorithms see of a process: its rates and, where it has one, its spectrum."""

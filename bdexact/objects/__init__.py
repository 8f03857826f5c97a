"""What users hold: processes, families, chains, distributions and reports. They read input, and call down."""

"""How a chain approaches its equilibrium: distances, mixing times and gaps."""

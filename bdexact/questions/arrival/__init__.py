"""When a chain first arrives at some states, and how it survives until then."""

"""From a model to a process: named models, and recognising rates."""

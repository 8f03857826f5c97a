"""E f(X_t). expectations.py chooses among the routes that the other files give."""

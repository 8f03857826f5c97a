"""Tables and plots of what users hold."""

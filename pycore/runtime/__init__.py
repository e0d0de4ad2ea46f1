"""The controller's life in a host: configuration, windows, learning, checkpoints, log."""

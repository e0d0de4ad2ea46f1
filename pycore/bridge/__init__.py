"""The controller behind a socket, for hosts that cannot load Python into their process."""

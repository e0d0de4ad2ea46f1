"""What passes between the step and the runtime."""

"""From an experiment's record to a model of the drivetrain."""

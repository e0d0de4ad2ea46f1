"""From a model of the drivetrain to a damper, and its trial."""

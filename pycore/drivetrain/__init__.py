"""Identifies the drivetrain, tunes its damper and judges the result.

The four stages follow A. Mathiopoulos, "Development of a self-tuned drive-train damper for
utility-scale variable-speed wind turbines", PhD thesis, 2011. The methods within them are ours.
"""

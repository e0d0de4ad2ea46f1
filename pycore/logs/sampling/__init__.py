"""From the samples as a logger took them to one even time grid."""

"""What goes on top of any baseline: damper, test signal, trim and plug-in."""

"""Icing events and their losses from ten-minute SCADA, by the IEA Wind Task 19 method."""

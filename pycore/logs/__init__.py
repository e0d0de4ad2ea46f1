"""Time series: the channels we know, the one log reader, and the writer."""

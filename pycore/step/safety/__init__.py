"""What screens the measurements, stops the turbine and bounds every demand."""

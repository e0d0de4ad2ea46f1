"""What every experiment on the running turbine shares: its record, its spectra and its trial."""

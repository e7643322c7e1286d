"""What noise does to detectors and observables, whatever the source of the shots."""

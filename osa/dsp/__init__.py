"""Signal processing that detectors and simulators share."""

"""The parts of dev/trials."""

"""The parts of benches/peers.py: a file for each section, and what they share."""

"""The parts of compile_speed.py."""

"""What each release promised, recorded from that release itself. See `pin.py`."""

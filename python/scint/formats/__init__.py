"""Files in and out. Not public: see `scint.read_history` and `scint.follow_profile`."""

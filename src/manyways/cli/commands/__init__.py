"""The commands. Each is a function whose parameters are its flags, or groups of flags."""

"""What every other folder stands on. Nothing here knows about graphs."""

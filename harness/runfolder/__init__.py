"""What a run stores: its set-up and its journal."""

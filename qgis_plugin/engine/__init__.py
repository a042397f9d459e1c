"""Installing the engine, and talking to it."""

"""Work on the interpreter's own objects: fast passes, dictionary sensors, the collector."""

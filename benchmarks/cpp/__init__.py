"""Other people's C++ programs: finding them, running them, and choosing their settings."""

"""The Processing provider: a module for each algorithm."""

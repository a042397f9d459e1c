"""Aggregate interference: a deployment, a victim, a propagation model and statistics."""

"""Predictions for networks with many neurons."""

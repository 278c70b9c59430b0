"""What is said about a fit, in print and in JSON."""

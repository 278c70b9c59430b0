"""The methods, and what the calls give back."""

"""What every layer needs: errors, argument checks, display, progress and the stored envelope."""

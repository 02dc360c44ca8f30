"""What every layer needs: errors with a place, limits, files, grammars and the clock."""

"""From rules on paths to a proved bound. `pipeline` takes the phases in order."""

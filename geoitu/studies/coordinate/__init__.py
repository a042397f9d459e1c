"""An earth station against the fixed service, in both directions."""

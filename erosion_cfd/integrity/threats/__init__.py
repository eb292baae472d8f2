"""Annual failure rates by every threat, against a target."""

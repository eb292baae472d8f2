"""What a plant does about a life: when to retire and inspect, what to allow, and what to doubt."""

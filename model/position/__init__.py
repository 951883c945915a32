"""The train position, linking and odometry (3.6)."""

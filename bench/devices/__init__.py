"""Device protocols and transports."""

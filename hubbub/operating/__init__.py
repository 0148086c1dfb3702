"""What running a service needs: configuration, health, metrics and draining."""

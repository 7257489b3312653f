"""What every request passes through: middleware, routes and health checks."""

"""Forms, in the same subjects as the services and views."""

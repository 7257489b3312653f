"""The REST API. It calls the services that the pages call."""

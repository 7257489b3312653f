"""Configuration: the environment, its checks, limits, logging and single sign-on."""

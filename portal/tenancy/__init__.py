"""A project is a tenant: who is acting, their roles, the project in scope, and the audit log."""

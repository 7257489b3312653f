from django_scopes import get_scope

from portal.files.parser_pool import _POOL

# The pool shares its child processes out by project, but it may not import Django to find the one in scope.
_POOL.current_project = lambda: getattr(get_scope().get("project"), "pk", None)

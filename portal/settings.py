"""Settings. Those that an operator may change come from the environment; docs/configuration.md lists them."""

import gc
from pathlib import Path
from urllib.parse import urlsplit

import django_stubs_ext
from bootstrap_wrapper import get_bootstrap_css_dir
from django.contrib.messages import constants as message_levels

from portal import VERSION
from portal.conf import configuration, environment as env, logs
from portal.conf.limits import GC_THRESHOLDS, LIMITS

django_stubs_ext.monkeypatch()
gc.set_threshold(*GC_THRESHOLDS)

_CHECKOUT = Path(__file__).resolve().parent.parent
_IS_CHECKOUT = (_CHECKOUT / "manage.py").exists()
# A wheel carries templates/ and static/ inside this package, so that they do not litter site-packages.
_ASSETS = _CHECKOUT if _IS_CHECKOUT else _CHECKOUT / "portal" / "assets"
_DEFAULT_DATA_DIR = _CHECKOUT / "var" if _IS_CHECKOUT else Path.home() / ".handover-portal"
DATA_DIR = configuration.ensure_data_folder(Path(env.text("PORTAL_DATA_DIR") or _DEFAULT_DATA_DIR))

DEBUG = env.flag("PORTAL_DEBUG", False)
SECRET_KEY = env.text("SECRET_KEY") or configuration.stored_secret_key(DATA_DIR)
PORTAL_URL = configuration.public_url()
ALLOWED_HOSTS = ["127.0.0.1", "localhost", "[::1]", *filter(None, [urlsplit(PORTAL_URL).hostname])]
CSRF_TRUSTED_ORIGINS = [PORTAL_URL] if PORTAL_URL else []
SESSION_COOKIE_SECURE = CSRF_COOKIE_SECURE = SECURE_SSL_REDIRECT = PORTAL_URL.startswith("https:")
SECURE_HSTS_SECONDS = 31_536_000 * SECURE_SSL_REDIRECT
SECURE_HSTS_INCLUDE_SUBDOMAINS = SECURE_HSTS_PRELOAD = True
PROXY_COUNT = env.whole_number("PORTAL_PROXY_COUNT", 0, least=0, most=10)
SECURE_PROXY_SSL_HEADER = ("HTTP_X_FORWARDED_PROTO", "https") if PROXY_COUNT else None
# For links in mail. `serve` sets PORTAL_LISTENING_AT to the address that it listens on.
SITE_URL = PORTAL_URL or env.text("PORTAL_LISTENING_AT", "http://127.0.0.1:8000")
DEMO_SIGN_INS = DATA_DIR / "demo-sign-ins.txt"
FIRST_ADMIN_EMAIL = env.mail_address("PORTAL_ADMIN_EMAIL", "admin@example.com")

INSTALLED_APPS = [
    "handover",
    "documents",
    "portal",
    "portal.apps.AdminConfig",
    "django.contrib.auth",
    "django.contrib.contenttypes",
    "django.contrib.humanize",
    "django.contrib.messages",
    "django.contrib.sessions",
    "django.contrib.staticfiles",
    "allauth",
    "allauth.account",
    "allauth.mfa",
    "django_htmx",
    "django_tables2",
    "django_tomselect",
    "drf_spectacular",
    "drf_spectacular_sidecar",
    "js_lib_leaflet",
    "huey.contrib.djhuey",
]
MIDDLEWARE = [
    "portal.web.middleware.RequestMiddleware",
    "portal.db.nul_characters.NulCharacterMiddleware",
    "django.middleware.security.SecurityMiddleware",
    "whitenoise.middleware.WhiteNoiseMiddleware",
    "django.contrib.sessions.middleware.SessionMiddleware",
    "django.middleware.common.CommonMiddleware",
    "django.middleware.csrf.CsrfViewMiddleware",
    "django.contrib.auth.middleware.AuthenticationMiddleware",
    "django.contrib.auth.middleware.LoginRequiredMiddleware",
    "django.contrib.messages.middleware.MessageMiddleware",
    "django.middleware.clickjacking.XFrameOptionsMiddleware",
    "allauth.account.middleware.AccountMiddleware",
    "portal.tenancy.middleware.ProjectMiddleware",
    "portal.web.idempotency.IdempotencyMiddleware",
]
ROOT_URLCONF = "portal.urls"
PROJECT_URLCONFS = ["documents.urls", "handover.urls"]
API_URLCONF = "handover.api.urls"
OPERATOR_URLCONF = "documents.views.operating"
GUEST_URLCONF = "handover.views.submittals.guests"
WSGI_APPLICATION = "portal.wsgi.application"
TEMPLATES = [
    {
        "BACKEND": "django.template.backends.django.DjangoTemplates",
        "DIRS": [_ASSETS / "templates"],
        "APP_DIRS": True,
        "OPTIONS": {
            "context_processors": [
                "django.template.context_processors.request",
                "django.contrib.auth.context_processors.auth",
                "django.contrib.messages.context_processors.messages",
                "handover.views.navigation.navigation",
            ],
            "builtins": [
                "django.templatetags.i18n",
                "portal.templatetags.portal",
                "django.contrib.humanize.templatetags.humanize",
            ],
        },
    }
]
MESSAGE_TAGS = {message_levels.ERROR: "danger"}

DATABASE_URL = env.url("DATABASE_URL", "postgres", "postgresql", "sqlite")
REDIS_URL = env.url("REDIS_URL", "redis", "rediss", "unix")
DATABASES = {"default": configuration.database_config(DATABASE_URL, DATA_DIR)}
DEFAULT_AUTO_FIELD = "django.db.models.BigAutoField"
# In the database, so that every process counts the same sign-in attempts.
CACHES = {
    "default": {
        "BACKEND": "django.core.cache.backends.db.DatabaseCache",
        "LOCATION": "portal_cache",
        "OPTIONS": {"MAX_ENTRIES": 100_000},
    },
    "rates": configuration.rate_cache_config(REDIS_URL),
}

env.require_together("S3_ENDPOINT_URL", "S3_BUCKET")
S3_BUCKET, S3_ENDPOINT_URL = env.text("S3_BUCKET"), env.url("S3_ENDPOINT_URL", "http", "https")
# boto3 reads only AWS_DEFAULT_REGION, but Amazon's other tools set AWS_REGION.
_REGION = env.text("AWS_DEFAULT_REGION") or env.text("AWS_REGION")
_STORE = {
    "region_name": _REGION or None,
    "public_url": env.url("S3_PUBLIC_URL", "http", "https"),
    "attempts": env.whole_number("S3_ATTEMPTS", 4, most=20),
}
STORAGES = {
    "default": configuration.storage_config(S3_BUCKET, S3_ENDPOINT_URL, DATA_DIR, **_STORE),
    "staticfiles": {"BACKEND": "django.contrib.staticfiles.storage.StaticFilesStorage"},
}
SIGNED_DOWNLOADS = env.flag("S3_SIGNED_DOWNLOADS", True)
SIGNED_URL_SECONDS = env.whole_number("S3_SIGNED_URL_SECONDS", 60, most=604_800)
DIRECT_UPLOADS = env.flag("S3_DIRECT_UPLOADS", True)
UPLOAD_URL_SECONDS = env.whole_number("S3_UPLOAD_URL_SECONDS", 3600, most=604_800)
# S3 takes parts of 5 MB to 5 GB.
UPLOAD_PART_SIZE = env.whole_number("PORTAL_UPLOAD_PART_MB", 16, least=5, most=5120) << 20
ABANDONED_HOURS = env.whole_number("PORTAL_ABANDONED_HOURS", 72)
VERIFY_DAYS = env.whole_number("PORTAL_VERIFY_DAYS", 7, least=0, most=3650)
CLAMAV_URL = env.url("CLAMAV_URL", "tcp", "unix")
MAX_UPLOAD_SIZE = LIMITS.upload_mb << 20
# Each upload holds a file open, and a process may commonly open 1,024.
DATA_UPLOAD_MAX_NUMBER_FILES = 800
DATA_UPLOAD_MAX_NUMBER_FIELDS = 20_000

STATIC_URL = "/static/"
STATICFILES_DIRS = [_ASSETS / "static", ("bootstrap", get_bootstrap_css_dir())]
WHITENOISE_USE_FINDERS = True

WORKER_THREADS = {"long": env.whole_number("PORTAL_WORKER_THREADS", 3, most=64), "short": 3, "mail": 2}
HUEY = configuration.queue_config(REDIS_URL, DATA_DIR) | {
    "name": "portal",
    "immediate": False,
    "results": False,
    "consumer": {
        # Two more, for the periodic tasks and for turning away a message that must wait.
        "workers": sum(WORKER_THREADS.values()) + 2,
        "worker_type": "thread",
        "max_delay": 0.5,
    },
}
MAP_TILE_URL = env.url("PORTAL_MAP_TILE_URL", "http", "https")
MAP_ATTRIBUTION = env.text("PORTAL_MAP_ATTRIBUTION")
CONTENT_SECURITY_POLICY = configuration.content_security_policy(
    MAP_TILE_URL, S3_BUCKET, str(_STORE["public_url"]) or S3_ENDPOINT_URL, _REGION, has_endpoint=bool(S3_ENDPOINT_URL)
)
# A task's row stores one of these names. A function may move, but its name here never changes.
TASKS = {
    "documents.check_vault": "documents.upkeep.verify.check_vault",
    "documents.delete_project": "documents.upkeep.deletion.finish_deletion",
    "documents.export_whole_project": "documents.upkeep.whole_export.build_whole_export",
    "documents.inspect_files": "documents.inspecting.inspection.inspect_files",
    "documents.store_upload": "documents.uploading.intake.store_completed_upload",
    "handover.apply_import": "handover.services.importing.imports.apply_import",
    "handover.assess_readiness": "handover.services.closeout.readiness.refresh_readiness",
    "handover.build_bid": "handover.services.bids.issuing.build_bid",
    "handover.build_copies": "handover.services.reviewing.copies.build_copies",
    "handover.build_export": "handover.services.closeout.exports.build_export",
    "handover.build_package": "handover.services.closeout.packages.build_package",
    "handover.check_model": "handover.services.importing.model_checks.run_model_check",
    "handover.check_quality": "handover.services.closeout.quality.run_quality_check",
    "handover.preview_import": "handover.services.importing.imports.preview_import",
}
TASK_LEASE_SECONDS = env.whole_number("PORTAL_TASK_LEASE_SECONDS", 120, least=2)
TASK_RECOVERY_SECONDS = env.whole_number("PORTAL_TASK_RECOVERY_SECONDS", 30)
TASK_ATTEMPTS = env.whole_number("PORTAL_TASK_ATTEMPTS", 3, most=100)

TASK_SECONDS = env.whole_number("PORTAL_TASK_SECONDS", 4 * 3600)
SHORT_TASK_SECONDS = 900
QUEUE_STALL_SECONDS = env.whole_number("PORTAL_QUEUE_STALL_SECONDS", 300)
API_CALLS_A_MINUTE = env.whole_number("PORTAL_API_CALLS_A_MINUTE", 1200)
REST_FRAMEWORK = {
    "DEFAULT_SCHEMA_CLASS": "drf_spectacular.openapi.AutoSchema",
    "DEFAULT_RENDERER_CLASSES": ["rest_framework.renderers.JSONRenderer"],
    # An error may quote text that is not valid Unicode.
    "UNICODE_JSON": False,
    "NUM_PROXIES": PROXY_COUNT,
}
SPECTACULAR_SETTINGS = {
    "TITLE": "Handover Portal API",
    "VERSION": VERSION,
    "DESCRIPTION": "Send a project's personal token as `Authorization: Bearer TOKEN`.",
    "APPEND_COMPONENTS": {"securitySchemes": {"token": {"type": "http", "scheme": "bearer"}}},
    "COMPONENT_SPLIT_REQUEST": True,
    "SERVE_INCLUDE_SCHEMA": False,
    "POSTPROCESSING_HOOKS": [],
}

AUTH_USER_MODEL = "portal.User"
AUTHENTICATION_BACKENDS = ["allauth.account.auth_backends.AuthenticationBackend"]
AUTH_PASSWORD_VALIDATORS = [
    {"NAME": "django.contrib.auth.password_validation.MinimumLengthValidator", "OPTIONS": {"min_length": 10}},
    {"NAME": "django.contrib.auth.password_validation.CommonPasswordValidator"},
]
LOGIN_URL = "account_login"
LOGIN_REDIRECT_URL = "project_list"
ACCOUNT_ADAPTER = "portal.conf.accounts.AccountAdapter"
ACCOUNT_LOGIN_METHODS = {"email"}
ACCOUNT_SIGNUP_FIELDS = ["email*", "password1*"]
ACCOUNT_USER_MODEL_USERNAME_FIELD = None
ACCOUNT_EMAIL_VERIFICATION = "none"
ACCOUNT_EMAIL_UNKNOWN_ACCOUNTS = False
ACCOUNT_EMAIL_SUBJECT_PREFIX = "[Handover Portal] "
ALLAUTH_TRUSTED_PROXY_COUNT = PROXY_COUNT
MFA_TOTP_ISSUER = "Handover Portal"
MFA_ALLOW_UNVERIFIED_EMAIL = True
# Called as `hook(actor, user, kept_roles)` when a member is removed or loses a role.
END_ACCESS_HOOKS = [
    "handover.services.submittals.links.end_links_of",
    "handover.services.routing.progress.pass_over_reviewer",
]
# Called as `hook(actor, person)` in each project that knows a person whose details are being erased.
ERASE_HOOKS = ["handover.services.records.erasure.erase_from_project"]
# What may still be posted to in an archived project: pages by their view, and API routes by their name.
ALLOWED_WHILE_ARCHIVED = [
    "api_export_list",
    "api_task_cancel",
    "documents.views.vault.vault",
    "handover.views.closeout.exports.export_add",
    "handover.views.reviewing.files.view_copy",
    "handover.views.submittals.links.revoke",
    "portal.views.tasks.task_cancel",
    "portal.views.team.remove_member",
    "portal.views.team.revoke",
    "portal.views.tokens.revoke",
]
# Reading a project can refresh these, so archiving does not freeze them.
WRITTEN_WHILE_ARCHIVED = ["handover.Gap", "handover.Readiness", "portal.Task"]
INVITATION_DAYS = 14
UPLOAD_LINK_DAYS = env.whole_number("PORTAL_UPLOAD_LINK_DAYS", 30)
DIGEST_HOUR = env.whole_number("PORTAL_DIGEST_HOUR", 6, least=0, most=24)

env.require_together("OIDC_URL", "OIDC_CLIENT_ID", "OIDC_CLIENT_SECRET")
OIDC_URL, OIDC_NAME = env.url("OIDC_URL", "https", "http"), env.text("OIDC_NAME", "your organisation")
OIDC_TRUST_EMAIL = env.flag("OIDC_TRUST_EMAIL", False)
_OIDC_CLIENT = {"client_id": env.text("OIDC_CLIENT_ID"), "secret": env.text("OIDC_CLIENT_SECRET")}
if OIDC_URL:
    INSTALLED_APPS += ["allauth.socialaccount", "allauth.socialaccount.providers.openid_connect"]
    SOCIALACCOUNT_ADAPTER = "portal.conf.single_sign_on.Adapter"
    _OIDC_APP = {
        "provider_id": "sso",
        "name": OIDC_NAME,
        "settings": {"server_url": OIDC_URL, "oauth_pkce_enabled": True},
    }
    SOCIALACCOUNT_PROVIDERS = {"openid_connect": {"APPS": [_OIDC_CLIENT | _OIDC_APP]}}

SENDS_EMAIL = bool(_mail_url := env.url("EMAIL_URL", "smtp", "smtp+tls", "smtp+ssl"))
if SENDS_EMAIL:
    vars().update(configuration.mail_config(_mail_url))
else:
    EMAIL_BACKEND = "django.core.mail.backends.filebased.EmailBackend"
    EMAIL_FILE_PATH = DATA_DIR / "mail"
EMAIL_TIMEOUT = 20
DEFAULT_FROM_EMAIL = env.mail_address("PORTAL_FROM_EMAIL", "Handover Portal <portal@localhost>")

LANGUAGE_CODE = "en"
# One catalogue for all three apps, inside a package so that the wheel holds it.
LOCALE_PATHS = [_CHECKOUT / "portal" / "locale"]
TIME_ZONE = "UTC"
USE_TZ = True

LOGGING = {
    "version": 1,
    "disable_existing_loggers": False,
    "formatters": {"plain": {"()": "portal.conf.logs.Formatter"}},
    "handlers": {"console": {"class": "logging.StreamHandler", "formatter": "plain"}},
    "root": {"handlers": ["console"], "level": "WARNING"},
    "loggers": {
        "portal": {"level": env.choice("PORTAL_LOG_LEVEL", "warning", "info", "error").upper()},
        "weasyprint": {"filters": [logs._once]},
        # A refused request, and a short wait for a thread, are routine.
        **{name: {"level": "ERROR"} for name in ("django.request", "waitress.queue", "fontTools")},
    },
}
env.refuse_misspellings()

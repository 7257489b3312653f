"""Settings. Those that an operator may change come from the environment; docs/configuration.md lists them."""

import gc
from pathlib import Path
from urllib.parse import urlsplit

import django_stubs_ext
import environ
from bootstrap_wrapper import get_bootstrap_css_dir
from django.contrib.messages import constants as message_levels

from portal import VERSION, configuration
from portal.limits import GC_THRESHOLDS, LIMITS, whole_number

django_stubs_ext.monkeypatch()
gc.set_threshold(*GC_THRESHOLDS)
env = environ.Env()

_CHECKOUT = Path(__file__).resolve().parent.parent
_DEFAULT_DATA_DIR = _CHECKOUT / "var" if (_CHECKOUT / "manage.py").exists() else Path.home() / ".handover-portal"
DATA_DIR = Path(env.str("PORTAL_DATA_DIR", "") or _DEFAULT_DATA_DIR).resolve()
DATA_DIR.mkdir(mode=0o700, parents=True, exist_ok=True)

DEBUG = env.bool("PORTAL_DEBUG", False)
SECRET_KEY = env.str("SECRET_KEY", "") or configuration.stored_secret_key(DATA_DIR)
PORTAL_URL = env.str("PORTAL_URL", "").rstrip("/")
ALLOWED_HOSTS = ["127.0.0.1", "localhost", "[::1]", *filter(None, [urlsplit(PORTAL_URL).hostname])]
CSRF_TRUSTED_ORIGINS = [PORTAL_URL] if PORTAL_URL else []
SESSION_COOKIE_SECURE = CSRF_COOKIE_SECURE = PORTAL_URL.startswith("https:")
# For links in mail. `serve` sets the second to where it listens.
SITE_URL = PORTAL_URL or env.str("PORTAL_LISTENING_AT", "http://127.0.0.1:8000")
FIRST_ADMIN_EMAIL = env.str("PORTAL_ADMIN_EMAIL", "admin@example.com")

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
    "portal.middleware.ProjectMiddleware",
]
ROOT_URLCONF = "portal.urls"
PROJECT_URLCONFS = ["documents.urls", "handover.urls"]
API_URLCONF = "handover.api.urls"
GUEST_URLCONF = "handover.views.submittals.guests"
WSGI_APPLICATION = "portal.wsgi.application"
TEMPLATES = [
    {
        "BACKEND": "django.template.backends.django.DjangoTemplates",
        "APP_DIRS": True,
        "OPTIONS": {
            "context_processors": [
                "django.template.context_processors.request",
                "django.contrib.auth.context_processors.auth",
                "django.contrib.messages.context_processors.messages",
                "handover.views.navigation.navigation",
            ],
            "builtins": ["portal.templatetags.portal", "django.contrib.humanize.templatetags.humanize"],
        },
    }
]
MESSAGE_TAGS = {message_levels.ERROR: "danger"}

DATABASES = {"default": configuration.database(env, DATA_DIR)}
DEFAULT_AUTO_FIELD = "django.db.models.BigAutoField"
# In the database, so that every process counts the same sign-in attempts.
CACHES = {
    "default": {
        "BACKEND": "django.core.cache.backends.db.DatabaseCache",
        "LOCATION": "portal_cache",
        "OPTIONS": {"MAX_ENTRIES": 100_000},
    },
    "rates": {"BACKEND": "django.core.cache.backends.locmem.LocMemCache", "OPTIONS": {"MAX_ENTRIES": 10_000}},
}

STORAGES = {
    "default": configuration.vault_storage(env.str("S3_BUCKET", ""), env.str("S3_ENDPOINT_URL", ""), DATA_DIR),
    "staticfiles": {"BACKEND": "django.contrib.staticfiles.storage.StaticFilesStorage"},
}
SIGNED_DOWNLOADS = env.bool("S3_SIGNED_DOWNLOADS", True)
SIGNED_URL_SECONDS = env.int("S3_SIGNED_URL_SECONDS", 60)
DIRECT_UPLOADS = env.bool("S3_DIRECT_UPLOADS", True)
UPLOAD_URL_SECONDS = whole_number("S3_UPLOAD_URL_SECONDS", 3600, most=604_800)
# S3 takes parts of 5 MB to 5 GB.
UPLOAD_PART_SIZE = whole_number("PORTAL_UPLOAD_PART_MB", 16, least=5, most=5120) << 20
ABANDONED_HOURS = whole_number("PORTAL_ABANDONED_HOURS", 72)
VERIFY_DAYS = whole_number("PORTAL_VERIFY_DAYS", 7, least=0, most=3650)
CLAMAV_URL = env.str("CLAMAV_URL", "")
MAX_UPLOAD_SIZE = LIMITS.upload_mb << 20
# Each upload holds a file open, and a process may commonly open 1,024.
DATA_UPLOAD_MAX_NUMBER_FILES = 800
DATA_UPLOAD_MAX_NUMBER_FIELDS = 20_000

STATIC_URL = "/static/"
STATICFILES_DIRS = [("bootstrap", get_bootstrap_css_dir())]
WHITENOISE_USE_FINDERS = True

HUEY = {
    "huey_class": "huey.SqliteHuey",
    "name": "portal",
    "filename": str(DATA_DIR / "queue.sqlite3"),
    "immediate": False,
    "results": False,
    "consumer": {"workers": 2, "worker_type": "thread", "max_delay": 0.5},
}
MAP_TILE_URL = env.str("PORTAL_MAP_TILE_URL", "")
MAP_ATTRIBUTION = env.str("PORTAL_MAP_ATTRIBUTION", "")
TASK_LEASE_SECONDS = env.int("PORTAL_TASK_LEASE_SECONDS", 120)

API_CALLS_A_MINUTE = whole_number("PORTAL_API_CALLS_A_MINUTE", 1200)
REST_FRAMEWORK = {
    "DEFAULT_SCHEMA_CLASS": "drf_spectacular.openapi.AutoSchema",
    "DEFAULT_RENDERER_CLASSES": ["rest_framework.renderers.JSONRenderer"],
    # An error may quote text that is not valid Unicode.
    "UNICODE_JSON": False,
    "NUM_PROXIES": env.int("PORTAL_PROXY_COUNT", 0),
}
SPECTACULAR_SETTINGS = {
    "TITLE": "Handover Portal API",
    "VERSION": VERSION,
    "DESCRIPTION": "Send a project's personal token as `Authorization: Bearer TOKEN`.",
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
ACCOUNT_LOGIN_METHODS = {"email"}
ACCOUNT_SIGNUP_FIELDS = ["email*", "password1*"]
ACCOUNT_USER_MODEL_USERNAME_FIELD = None
ACCOUNT_EMAIL_VERIFICATION = "none"
ACCOUNT_EMAIL_UNKNOWN_ACCOUNTS = False
ACCOUNT_EMAIL_SUBJECT_PREFIX = "[Handover Portal] "
ALLAUTH_TRUSTED_PROXY_COUNT = env.int("PORTAL_PROXY_COUNT", 0)
MFA_TOTP_ISSUER = "Handover Portal"
MFA_ALLOW_UNVERIFIED_EMAIL = True
INVITATION_DAYS = 14
UPLOAD_LINK_DAYS = env.int("PORTAL_UPLOAD_LINK_DAYS", 30)
DIGEST_HOUR = env.int("PORTAL_DIGEST_HOUR", 6)

SENDS_EMAIL = bool(env.str("EMAIL_URL", ""))
if SENDS_EMAIL:
    vars().update(env.email_url("EMAIL_URL"))
else:
    EMAIL_BACKEND = "django.core.mail.backends.filebased.EmailBackend"
    EMAIL_FILE_PATH = DATA_DIR / "mail"
EMAIL_TIMEOUT = 20
DEFAULT_FROM_EMAIL = env.str("PORTAL_FROM_EMAIL", "Handover Portal <portal@localhost>")

LANGUAGE_CODE = "en"
TIME_ZONE = "UTC"
USE_TZ = True

LOGGING = {
    "version": 1,
    "disable_existing_loggers": False,
    "formatters": {"plain": {"format": "%(asctime)s %(levelname)s %(name)s: %(message)s"}},
    "handlers": {"console": {"class": "logging.StreamHandler", "formatter": "plain"}},
    "root": {"handlers": ["console"], "level": "WARNING"},
    # A refused request is routine, and its path may hold a token.
    "loggers": {"django.request": {"level": "ERROR"}, "fontTools": {"level": "ERROR"}},
}

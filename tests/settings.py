"""The portal's settings, cut off from whatever the developer's environment points at."""

import atexit
import os
import shutil
import tempfile

for name in list(os.environ):
    if name.startswith(("PORTAL_", "AWS_", "S3_", "OIDC_", "CLAMAV_")) or name in (
        "DATABASE_URL",
        "EMAIL_URL",
        "REDIS_URL",
        "SECRET_KEY",
    ):
        del os.environ[name]
os.environ.update(
    PORTAL_DATA_DIR=tempfile.mkdtemp(prefix="portal-test-"),
    AWS_ACCESS_KEY_ID="testkey",
    AWS_SECRET_ACCESS_KEY="testsecret",
    AWS_DEFAULT_REGION="us-east-1",
    AWS_EC2_METADATA_DISABLED="true",
)
atexit.register(shutil.rmtree, os.environ["PORTAL_DATA_DIR"], ignore_errors=True)

from portal.settings import *  # noqa: E402, F403
from portal.settings import DATA_DIR, DATABASES, HUEY, MIDDLEWARE  # noqa: E402

if os.environ.get("TEST_DATABASE") == "postgresql":
    # The port is filled in once the throwaway server is up.
    DATABASES["default"] = {
        "ENGINE": "django.db.backends.postgresql",
        "HOST": "127.0.0.1",
        "PORT": 1,
        "USER": "postgres",
        "NAME": "postgres",
    }
else:
    # A file, since tests of locking need several connections.
    DATABASES["default"]["TEST"] = {"NAME": str(DATA_DIR / "test.sqlite3")}
    DATABASES["default"]["OPTIONS"]["init_command"] += "; PRAGMA synchronous=OFF"

SITE_URL = "http://testserver"
API_CALLS_A_MINUTE = 10**7
HUEY["immediate"] = True
PASSWORD_HASHERS = ["django.contrib.auth.hashers.MD5PasswordHasher"]
# It lists every static file for each new test client. The browser tests run with it.
MIDDLEWARE.remove("whitenoise.middleware.WhiteNoiseMiddleware")

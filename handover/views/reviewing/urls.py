"""Routes for markup, attachments, reviewed copies and distribution."""

from django.urls import URLPattern

urlpatterns: list[URLPattern] = []

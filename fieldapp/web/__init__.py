"""The pages. Each feature is a folder, with its routes, forms and templates."""

from fieldapp.web.app import create_app

__all__ = ["create_app"]

"""The pages. Each module in `pages` holds one blueprint; `views` turns records into what pages show."""

from fieldapp.web.app import create_app

__all__ = ["create_app"]

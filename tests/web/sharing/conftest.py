from tests.support.copies import network  # noqa: F401

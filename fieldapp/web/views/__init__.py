"""Records and advice, arranged for a page. Nothing here knows of a request."""

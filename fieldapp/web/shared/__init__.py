"""What every feature uses: the request's site, access, forms, labels and charts."""

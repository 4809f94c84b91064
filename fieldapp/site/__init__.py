"""What people do on a site: set up a pour, store readings, log a pull, review the record."""

"""One module for each part of the site. Each writes its pages and returns its finding."""

"""The book's machinery: the command line, the site builder and the replications."""

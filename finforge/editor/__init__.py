"""`finforge edit`: a page on this machine. It computes nothing itself, but calls the public functions in workers."""

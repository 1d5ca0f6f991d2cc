"""From files to clean sites: reading, merging, quality control and pairing."""

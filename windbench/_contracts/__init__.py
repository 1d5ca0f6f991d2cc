"""What each kind of plugin must provide, and what it is given."""

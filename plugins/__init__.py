"""The built-in plugins. They use only what the core offers to every plugin author."""

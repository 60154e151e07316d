"""The one table reader, behind value files, severity files and policy files."""

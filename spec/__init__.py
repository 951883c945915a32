"""The standard in our language, and the language itself."""

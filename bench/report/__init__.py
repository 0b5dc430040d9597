"""Results for people: tables and sentences for the terminal, and HTML pages."""

"""Users' tables in; tables and JSON out. Import the public names from `lotwise`."""

"""The published methods for items that fall into groups with a setup of their own."""

"""Boards: reading one, and making and changing one."""

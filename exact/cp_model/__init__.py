"""The constraint model of any shop. `shop_model` assembles it from the other modules.

Each feature adds its own variables and constraints, and none where it is absent.
"""

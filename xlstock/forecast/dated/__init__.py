"""The forecast of each coming period, for `order`."""

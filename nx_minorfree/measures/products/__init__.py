"""The matrix of all distances without holding it: its products, and its entries up to a radius."""

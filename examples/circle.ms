# Where a circle meets a hyperbola.
x, y
0
x^2 + y^2 = 4,
x*y = 1

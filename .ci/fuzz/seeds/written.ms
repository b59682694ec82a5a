# A comment
x, y, z
0
(x - 1)*(y + 2) = z/3,
x**2 + 0.25*y^2 - 1e-3,
x + y
  + z;

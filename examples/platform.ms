# Where is a Stewart-Gough platform, given the lengths of its six legs?
# Its origin is at (x, y, z), and its axes are u = (u1, u2, u3) and v = (v1, v2, v3).
u1, u2, u3, v1, v2, v3, x, y, z
0

# The axes are orthonormal.
u1^2 + u2^2 + u3^2 = 1,
v1^2 + v2^2 + v3^2 = 1,
u1*v1 + u2*v2 + u3*v3 = 0,

# Each leg joins a point of the floor to a point of the platform.
x^2 + y^2 + z^2 = 10.4^2,
(x + 4*u1 - 9)^2 + (y + 4*u2)^2 + (z + 4*u3)^2 = 9.9^2,
(x + 6*u1 + v1 - 12)^2 + (y + 6*u2 + v2 - 4)^2 + (z + 6*u3 + v3)^2 = 10.3^2,
(x + 4*u1 + 5*v1 - 7)^2 + (y + 4*u2 + 5*v2 - 11)^2 + (z + 4*u3 + 5*v3)^2 = 10.8^2,
(x + u1 + 6*v1 - 2)^2 + (y + u2 + 6*v2 - 12)^2 + (z + u3 + 6*v3)^2 = 10.6^2,
(x - u1 + 2*v1 + 3)^2 + (y - u2 + 2*v2 - 5)^2 + (z - u3 + 2*v3)^2 = 10.1^2

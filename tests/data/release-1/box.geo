// The unit square, with its sides named.
DefineConstant[size = 0.34];
Point(1) = {0, 0, 0, size}; Point(2) = {1, 0, 0, size};
Point(3) = {1, 1, 0, size}; Point(4) = {0, 1, 0, size};
Line(1) = {1, 2}; Line(2) = {2, 3}; Line(3) = {3, 4}; Line(4) = {4, 1};
Curve Loop(1) = {1:4}; Plane Surface(1) = {1};
Physical Curve("left") = {4}; Physical Curve("right") = {2}; Physical Curve("walls") = {1, 3};
Physical Surface("fluid") = {1};

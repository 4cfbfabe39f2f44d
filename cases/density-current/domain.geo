// The right half of the domain, in kilometres.
DefineConstant[size = 0.41];

Point(1) = {0, 0, 0, size};
Point(2) = {25.6, 0, 0, size};
Point(3) = {25.6, 6.4, 0, size};
Point(4) = {0, 6.4, 0, size};
Line(1) = {1, 2};
Line(2) = {2, 3};
Line(3) = {3, 4};
Line(4) = {4, 1};
Curve Loop(1) = {1:4};
Plane Surface(1) = {1};

Physical Curve("ground") = {1};
Physical Curve("walls") = {2:4};
Physical Surface("air") = {1};

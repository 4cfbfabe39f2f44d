// The usual window on Kovasznay's flow.
DefineConstant[size = 0.5];

Point(1) = {-0.5, -0.5, 0, size};
Point(2) = {1, -0.5, 0, size};
Point(3) = {1, 1.5, 0, size};
Point(4) = {-0.5, 1.5, 0, size};
Line(1) = {1, 2};
Line(2) = {2, 3};
Line(3) = {4, 3};
Line(4) = {1, 4};
Curve Loop(1) = {1, 2, -3, -4};
Plane Surface(1) = {1};

Physical Curve("left") = {4};
Physical Curve("right") = {2};
Physical Curve("sides") = {1, 3};
Physical Surface("fluid") = {1};

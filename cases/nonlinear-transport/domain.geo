// A strip that is periodic in y.
DefineConstant[size = 0.105];

Point(1) = {-2.5, -0.5, 0, size};
Point(2) = {2.5, -0.5, 0, size};
Point(3) = {2.5, 0.5, 0, size};
Point(4) = {-2.5, 0.5, 0, size};
Line(1) = {1, 2};
Line(2) = {2, 3};
Line(3) = {4, 3};
Line(4) = {1, 4};
Curve Loop(1) = {1, 2, -3, -4};
Plane Surface(1) = {1};

Periodic Curve{3} = {1} Translate{0, 1, 0};
Physical Curve("ends") = {2, 4};
Physical Curve("periodic") = {1, 3};
Physical Surface("strip") = {1};

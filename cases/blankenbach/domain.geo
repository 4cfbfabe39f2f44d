// The unit square.
DefineConstant[n = 8];
Point(1) = {0, 0, 0};
Point(2) = {1, 0, 0};
Point(3) = {1, 1, 0};
Point(4) = {0, 1, 0};
Line(1) = {1, 2};
Line(2) = {2, 3};
Line(3) = {4, 3};
Line(4) = {1, 4};
Curve Loop(1) = {1, 2, -3, -4};
Plane Surface(1) = {1};
Transfinite Curve{1:4} = n+1;
Physical Surface("fluid") = {1};
Physical Curve("hot") = {1};
Physical Curve("cold") = {3};
Physical Curve("sides") = {2, 4};

// A layer of height 1, with finer cells at the walls.
DefineConstant[width = 1, size = 0.1];

Point(1) = {0, 0, 0};
Point(2) = {width, 0, 0};
Point(3) = {width, 1, 0};
Point(4) = {0, 1, 0};
Line(1) = {1, 2};
Line(2) = {2, 3};
Line(3) = {3, 4};
Line(4) = {4, 1};
Curve Loop(1) = {1:4};
Plane Surface(1) = {1};
Transfinite Curve{1, 3} = Round(width / size) + 1 Using Bump 0.2;
Transfinite Curve{2, 4} = Round(1 / size) + 1 Using Bump 0.2;
Transfinite Surface{1};

Physical Curve("hot") = {1};
Physical Curve("cold") = {3};
Physical Curve("sides") = {2, 4};
Physical Surface("fluid") = {1};

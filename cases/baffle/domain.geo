// A channel with a plate of no thickness along its middle. Mesh it with --wall plate.
DefineConstant[size = 0.17];

Point(1) = {0, 0, 0, size};
Point(2) = {4, 0, 0, size};
Point(3) = {4, 1, 0, size};
Point(4) = {0, 1, 0, size};
For i In {1:4}
  Line(i) = {i, i % 4 + 1};
EndFor
Curve Loop(1) = {1:4};
Plane Surface(1) = {1};

Point(5) = {1, 0.5, 0, size / 3};
Point(6) = {3, 0.5, 0, size / 3};
Point(7) = {2, 0.5, 0, size};
Line(5) = {5, 7};
Line(6) = {7, 6};
Curve{5, 6} In Surface{1};

Physical Curve("walls") = {1, 3};
Physical Curve("right") = {2};
Physical Curve("left") = {4};
Physical Curve("plate") = {5, 6};
Physical Surface("fluid") = {1};

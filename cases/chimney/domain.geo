// An upright channel of width 1.
DefineConstant[height = 8, size = 0.3];

Point(1) = {0, 0, 0, size};
Point(2) = {1, 0, 0, size};
Point(3) = {1, height, 0, size};
Point(4) = {0, height, 0, size};
For i In {1:4}
  Line(i) = {i, i % 4 + 1};
EndFor
Curve Loop(1) = {1:4};
Plane Surface(1) = {1};

Physical Curve("bottom") = {1};
Physical Curve("top") = {3};
Physical Curve("walls") = {2, 4};
Physical Surface("air") = {1};

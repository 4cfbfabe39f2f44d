// A strip along which a front can run.
DefineConstant[size = 2.5];

Point(1) = {0, 0, 0, size};
Point(2) = {60, 0, 0, size};
Point(3) = {60, 10, 0, size};
Point(4) = {0, 10, 0, size};
For i In {1:4}
  Line(i) = {i, i % 4 + 1};
EndFor
Curve Loop(1) = {1:4};
Plane Surface(1) = {1};

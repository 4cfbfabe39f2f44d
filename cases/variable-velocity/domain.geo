// A strip that is periodic in y, with edges at x = -5 and 5, between which the error is taken.
DefineConstant[size = 0.13];

ends[] = {-10, -5, 5, 10};
For i In {0:3}
  Point(1 + i) = {ends[i], -0.25, 0, size};
  Point(11 + i) = {ends[i], 0.25, 0, size};
  Line(21 + i) = {1 + i, 11 + i};
EndFor
For i In {1:3}
  Line(i) = {i, 1 + i};
  Line(10 + i) = {10 + i, 11 + i};
  Curve Loop(i) = {i, 21 + i, -(10 + i), -(20 + i)};
  Plane Surface(i) = {i};
  Periodic Curve{10 + i} = {i} Translate{0, 0.5, 0};
EndFor

Physical Curve("ends") = {21, 24};
Physical Curve("periodic") = {1:3, 11:13};
Physical Surface("strip") = {1:3};

// The channel of Schaefer and Turek (1996). 
DefineConstant[size = 0.085, sides = 24];

Point(1) = {0, 0, 0, size};
Point(2) = {2.2, 0, 0, 2 * size};
Point(3) = {2.2, 0.41, 0, 2 * size};
Point(4) = {0, 0.41, 0, size};
Line(1) = {1, 2};
Line(2) = {2, 3};
Line(3) = {4, 3};
Line(4) = {1, 4};
Curve Loop(1) = {1, 2, -3, -4};

Point(10) = {0.2, 0.2, 0};
For i In {0:3}
  Point(11 + i) = {0.2 + 0.05 * Cos(i * Pi / 2), 0.2 + 0.05 * Sin(i * Pi / 2), 0};
EndFor
For i In {0:3}
  Circle(11 + i) = {11 + i, 10, 11 + (i + 1) % 4};
EndFor
Transfinite Curve{11:14} = sides / 4 + 1;
Curve Loop(2) = {11:14};
Plane Surface(1) = {1, 2};

Physical Curve("inlet") = {4};
Physical Curve("outlet") = {2};
Physical Curve("walls") = {1, 3};
Physical Curve("cylinder") = {11:14};
Physical Surface("fluid") = {1};

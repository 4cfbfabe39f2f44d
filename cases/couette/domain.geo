// The ring between two circles about the origin.
DefineConstant[sides = 16, inner = 1, outer = 2];  // sides: on each circle

Point(1) = {0, 0, 0};
For ring In {0:1}
  radius = ring ? outer : inner;
  For i In {0:3}
    Point(10 + 4 * ring + i) = {radius * Cos(i * Pi / 2), radius * Sin(i * Pi / 2), 0};
  EndFor
  For i In {0:3}
    Circle(1 + 4 * ring + i) = {10 + 4 * ring + i, 1, 10 + 4 * ring + (i + 1) % 4};
  EndFor
EndFor
Transfinite Curve{1:8} = sides / 4 + 1;
Curve Loop(1) = {5:8};
Curve Loop(2) = {1:4};
Plane Surface(1) = {1, 2};

Physical Curve("inner") = {1:4};
Physical Curve("outer") = {5:8};
Physical Surface("fluid") = {1};

// A NACA 0012 of chord 1, with a closed trailing edge, in a circle.
DefineConstant[size = 0.08, radius = 12, points = 60];

For i In {0:2 * points - 1}
  x = (1 + Cos(Pi * i / points)) / 2;
  y = 0.6 * (0.2969 * Sqrt(x) - 0.126 * x - 0.3516 * x^2 + 0.2843 * x^3 - 0.1036 * x^4);
  Point(1 + i) = {x, i < points ? y : -y, 0};
EndFor
Spline(1) = {1:points + 1};
Spline(2) = {points + 1:2 * points, 1};
Transfinite Curve{1, 2} = 1.4 / size Using Bump 0.15;

Point(1001) = {0.5, 0, 0};
Point(1002) = {0.5 + radius * Cos(1), radius * Sin(1), 0, radius / 2.5};
Point(1003) = {0.5 - radius, 0, 0, radius / 2.5};
Point(1004) = {0.5 + radius * Cos(1), -radius * Sin(1), 0, radius / 2.5};
Circle(3) = {1002, 1001, 1003};
Circle(4) = {1003, 1001, 1004};
Circle(5) = {1004, 1001, 1002};
Curve Loop(1) = {3, 4, 5};
Curve Loop(2) = {1, 2};
Plane Surface(1) = {1, 2};

// Sizes grow with the distance from the wing.
Field[1] = Distance;
Field[1].CurvesList = {1, 2};
Field[2] = MathEval;
Field[2].F = Sprintf("%g + 0.5 * F1", size);
Background Field = 2;
Mesh.MeshSizeExtendFromBoundary = 0;

Physical Curve("wing") = {1, 2};
Physical Curve("upstream") = {3, 4};
Physical Curve("downstream") = {5};
Physical Surface("air") = {1};

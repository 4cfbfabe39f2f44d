// The channel and cylinder of Schaefer and Turek (1996), with as few triangles as degree 5 needs.
// `size` scales them all. The channel is only a little off centre, and any bias of the mesh
// would compete with that in starting the vortices. So a core round the body and its wake is mirrored.
DefineConstant[size = 1, radius = 0.05];
DefineConstant[sides = 12, layer = 0.016];  // of the cylinder, and the ring of triangles on it
DefineConstant[near = 0.045, spread = 2.2]; // sizes at the ring, and their growth away from it
DefineConstant[wake = 0.049, across = 0.5, reach = 0.44, along = 0.75, far = 0.58]; // and in the wake

Point(1) = {0, 0, 0};
Point(2) = {2.2, 0, 0};
Point(3) = {2.2, 0.2, 0};
Point(4) = {2.2, 0.41, 0};
Point(5) = {0, 0.41, 0};
Point(6) = {0, 0.2, 0};
Line(1) = {1, 2};
Line(2) = {3, 2};
Line(3) = {3, 4};
Line(4) = {5, 4};
Line(5) = {6, 5};
Line(6) = {6, 1};

// The ring's nodes lie between the cylinder's, so that its thin triangles can bend with the wall.
half = Round(sides / size / 2);
ring = 0.05 + size * layer;
dx = radius * Cos(Pi / half / 2);
dy = radius * Sin(Pi / half / 2);
Point(10) = {0.2, 0.2, 0};
Point(11) = {0.2 + dx, 0.2 + dy, 0};
Point(12) = {0.2 - dx, 0.2 - dy, 0};
Point(13) = {0.2 + ring, 0.2, 0};
Point(14) = {0.2 - ring, 0.2, 0};
Point(15) = {0.2 - dx, 0.2 + dy, 0};
Point(16) = {0.2 + dx, 0.2 - dy, 0};

Circle(11) = {11, 10, 15};
Circle(12) = {12, 10, 16};
Circle(13) = {14, 10, 13};
Circle(14) = {13, 10, 14};
Circle(15) = {15, 10, 12};
Circle(16) = {16, 10, 11};
Transfinite Curve{11, 12} = half;
Transfinite Curve{13, 14} = half + 1;
Transfinite Curve{15, 16} = 2;

DefineConstant[nose = 0.09, shoulder = 0.17, width = 0.1, hip = 0.75, tail = 0.95]; // of the core
Point(20) = {nose, 0.2, 0};
Point(21) = {tail, 0.2, 0};
Line(7) = {6, 20};
Line(8) = {21, 3};
Line(20) = {20, 14};
Line(21) = {13, 21};
For side In {0:1}
  n = 30 + 10 * side;
  y = 0.2 + (2 * side - 1) * width;
  Point(n) = {shoulder, y, 0};
  Point(n + 1) = {hip, y, 0};
  Line(n) = {20, n};
  Line(n + 1) = {n, n + 1};
  Line(n + 2) = {n + 1, 21};
  Curve Loop(n) = {20, side ? -14 : 13, 21, -(n + 2), -(n + 1), -n};
  Plane Surface(4 + side) = {n};
EndFor

Curve Loop(1) = {7, 30:32, 8, 2, -1, -6};
Curve Loop(2) = {7, 40:42, 8, 3, -4, -5};
Curve Loop(3) = {13, 14};
Curve Loop(4) = {11, 15, 12, 16};
Plane Surface(1) = {1};
Plane Surface(2) = {2};
Plane Surface(3) = {3, 4};

Field[1] = MathEval;
Field[1].F = Sprintf("%g * (%g + %g * Max(0, Sqrt((x - 0.2)^2 + (y - 0.2)^2) - %g))", size, near, spread, ring);
Field[2] = MathEval;
Field[2].F = Sprintf("%g * Min(%g, %g + %g * Min(0.2, Abs(y - 0.2)) + %g * Max(0, x - %g) + Max(0, 0.2 - x))",
  size, far, wake, across, along, reach);
Field[3] = Min;
Field[3].FieldsList = {1, 2};
Background Field = 3;
Mesh.MeshSizeExtendFromBoundary = 0;
Mesh.MeshSizeFromPoints = 0;

Physical Curve("inlet") = {5, 6};
Physical Curve("outlet") = {2, 3};
Physical Curve("walls") = {1, 4};
Physical Curve("cylinder") = {11, 12, 15, 16};
Physical Surface("fluid") = {1:5};

// A channel of half height 1 that opens at x = 0 into one of half height 3.
DefineConstant[size = 1];

xs[] = {-6, 0, 0, 60, 60, 0, 0, -6};
ys[] = {-1, -1, -3, -3, 3, 3, 1, 1};
For i In {1:8}
  Point(i) = {xs[i - 1], ys[i - 1], 0};
EndFor
For i In {1:8}
  Line(i) = {i, i % 8 + 1};
EndFor
Curve Loop(1) = {1:8};
Plane Surface(1) = {1};

Field[1] = MathEval;
Field[1].F = Sprintf("%g * Min(0.02 + 0.6 * Sqrt(x^2 + (Abs(y) - 1)^2), 1.2 + Abs(x) / 30)", size);
Background Field = 1;
Mesh.MeshSizeExtendFromBoundary = 0;
Mesh.MeshSizeFromPoints = 0;

Physical Curve("inlet") = {8};
Physical Curve("outlet") = {4};
Physical Curve("walls") = {1:3, 5:7};
Physical Surface("fluid") = {1};

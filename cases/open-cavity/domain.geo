// The channel [-1.2, 2.5] x [0, 0.5] over the cavity [0, 1] x [-1, 0]. Its floor is a wall from
// x = -0.4 to 1.75. Triangles have the side `size` in the shear layer, and less at the three edges.
DefineConstant[size = 0.035];

xs[] = {-1.2, -0.4, 0, 0, 1, 1, 1.75, 2.5, 2.5, -1.2};
ys[] = {0, 0, 0, -1, -1, 0, 0, 0, 0.5, 0.5};
For i In {1:10}
  Point(i) = {xs[i - 1], ys[i - 1], 0};
EndFor
For i In {1:10}
  Line(i) = {i, i % 10 + 1};
EndFor
Curve Loop(1) = {1:10};
Plane Surface(1) = {1};

Field[1] = MathEval;
Field[1].F = Sprintf("Min(%g * (1 + Min(25 * Abs(y), 2.2 + 25 * Max(y, 0)) + 5 * Max(0, Max(-0.4 - x, x - 1.1))), %g + 0.6 * Sqrt(y^2 + Min(Min((x + 0.4)^2, x^2), (x - 1)^2)))", size, size / 10);
Background Field = 1;
Mesh.MeshSizeExtendFromBoundary = 0;
Mesh.MeshSizeFromPoints = 0;

Physical Curve("inlet") = {10};
Physical Curve("outlet") = {8};
Physical Curve("walls") = {2:6};
Physical Curve("free") = {1, 7, 9};
Physical Surface("fluid") = {1};

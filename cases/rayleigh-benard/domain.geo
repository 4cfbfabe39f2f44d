// The unit square. Triangles have the side `size` in the middle, and a third of that at the walls.
// Their count is about 5 / size^2. Boundary layers thin as Ra^-0.3, and so must `size`.
DefineConstant[size = 0.05];

Point(1) = {0, 0, 0};
Point(2) = {1, 0, 0};
Point(3) = {1, 1, 0};
Point(4) = {0, 1, 0};
Line(1) = {1, 2};
Line(2) = {2, 3};
Line(3) = {3, 4};
Line(4) = {4, 1};
Curve Loop(1) = {1:4};
Plane Surface(1) = {1};

Field[1] = MathEval;
Field[1].F = Sprintf("%g * Min(1, 1 / 3 + 5 * Min(Min(x, 1 - x), Min(y, 1 - y)))", size);
Background Field = 1;
Mesh.MeshSizeExtendFromBoundary = 0;
Mesh.MeshSizeFromPoints = 0;

Physical Curve("bottom") = {1};
Physical Curve("top") = {3};
Physical Curve("sides") = {2, 4};
Physical Surface("fluid") = {1};

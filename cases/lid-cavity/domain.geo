// The unit square, finer at the walls and finest at the ends of the lid.
DefineConstant[size = 0.08];

Point(1) = {0, 0, 0, size};
Point(2) = {1, 0, 0, size};
Point(3) = {1, 1, 0, size};
Point(4) = {0, 1, 0, size};
Line(1) = {1, 2};
Line(2) = {2, 3};
Line(3) = {4, 3};
Line(4) = {1, 4};
Curve Loop(1) = {1, 2, -3, -4};
Plane Surface(1) = {1};
Point(5) = {0.5, 0.5, 0, 2 * size};
Point{5} In Surface{1};
MeshSize{3, 4} = size / 2;

Physical Curve("lid") = {3};
Physical Curve("walls") = {1, 2, 4};
Physical Surface("fluid") = {1};

// The periodic channel [0, 2 pi] x [-1, 1], in `columns` by `rows` pairs of triangles that are thin at the walls.
DefineConstant[columns = 6, rows = 12];

Point(1) = {0, -1, 0};
Point(2) = {2 * Pi, -1, 0};
Point(3) = {2 * Pi, 1, 0};
Point(4) = {0, 1, 0};
Line(1) = {1, 2};
Line(2) = {2, 3};
Line(3) = {4, 3};
Line(4) = {1, 4};
Curve Loop(1) = {1, 2, -3, -4};
Plane Surface(1) = {1};
Transfinite Curve{1, 3} = columns + 1;
Transfinite Curve{2, 4} = rows + 1 Using Bump 0.1;
Transfinite Surface{1};
Periodic Curve{2} = {4} Translate{2 * Pi, 0, 0};

Physical Curve("walls") = {1, 3};
Physical Surface("fluid") = {1};

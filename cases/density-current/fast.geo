// domain.geo, graded: `size` where the cold air runs, below `height` and short of x = 17, and growing
// from there up to `far`.
DefineConstant[size = 0.6, height = 1.5, growth = 0.5, far = 5];

Point(1) = {0, 0, 0};
Point(2) = {25.6, 0, 0};
Point(3) = {25.6, 6.4, 0};
Point(4) = {0, 6.4, 0};
Line(1) = {1, 2};
Line(2) = {2, 3};
Line(3) = {3, 4};
Line(4) = {4, 1};
Curve Loop(1) = {1:4};
Plane Surface(1) = {1};

Field[1] = MathEval;
Field[1].F = Sprintf("Min(%g, %g + %g * Max(0, Max(y - %g, x - 17)))", far, size, growth, height);
Background Field = 1;
Mesh.MeshSizeExtendFromBoundary = 0;
Mesh.MeshSizeFromPoints = 0;

Physical Curve("ground") = {1};
Physical Curve("walls") = {2:4};
Physical Surface("air") = {1};

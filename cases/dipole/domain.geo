// The upper half of the box, finest where the dipole lands. The axis y = 0 is a slip wall.
DefineConstant[h = 0.05, hw = 0.015];
Point(1) = {-1, 0, 0, 0.3};
Point(2) = {-0.1, 0, 0, h};
Point(3) = {1, 0, 0, hw};
Point(4) = {1, 0.35, 0, hw};
Point(5) = {1, 1, 0, 0.25};
Point(6) = {-1, 1, 0, 0.4};
For i In {1:6}
Line(i) = {i, i%6+1};
EndFor
Curve Loop(1) = {1:6};
Plane Surface(1) = {1};
Field[1] = Box;
Field[1].VIn = h;
Field[1].VOut = 0.4;
Field[1].XMin = -0.15;
Field[1].XMax = 1;
Field[1].YMin = 0;
Field[1].YMax = 0.27;
Field[1].Thickness = 0.4;
Field[2] = Box;
Field[2].VIn = hw;
Field[2].VOut = 0.4;
Field[2].XMin = 0.99;
Field[2].XMax = 1;
Field[2].YMin = 0;
Field[2].YMax = 0.35;
Field[2].Thickness = 0.8;
Field[3] = Min;
Field[3].FieldsList = {1, 2};
Background Field = 3;
Mesh.MeshSizeExtendFromBoundary = 0;
Mesh.MeshSizeFromPoints = 0;
Physical Curve("axis") = {1, 2};
Physical Curve("walls") = {3:6};
Physical Surface("fluid") = {1};

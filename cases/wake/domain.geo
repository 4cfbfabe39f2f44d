// A cylinder of diameter 1 in [-40, 80] x [-40, 40]. Two ellipses round its wake grade the mesh, in
// proportion to `size`.
DefineConstant[size = 1];

SetFactory("OpenCASCADE");
Rectangle(1) = {-40, -40, 0, 120, 80};
Delete { Surface{1}; }
Circle(5) = {0, 0, 0, 0.5};
Ellipse(6) = {2, 0, 0, 3.6, 1.7};
Ellipse(7) = {8, 0, 0, 14, 6};
For i In {5:7}
  Curve Loop(i) = {i};
EndFor
Plane Surface(2) = {6, 5};
Plane Surface(3) = {7, 6};
Plane Surface(4) = {1, 7};
MeshSize{1:4} = 45 * size;
MeshSize{5} = 0.25 * size;
MeshSize{6} = size;
MeshSize{7} = 3.5 * size;

Physical Curve("inlet") = {4};
Physical Curve("outlet") = {2};
Physical Curve("sides") = {1, 3};
Physical Curve("cylinder") = {5};
Physical Surface("fluid") = {2:4};

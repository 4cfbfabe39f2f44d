// A channel 6 mm high, over a board with a chip of 10 by 2 mm.
SetFactory("OpenCASCADE");
DefineConstant[size = 0.0015];

Rectangle(1) = {0, 0, 0, 0.06, 0.006};
Rectangle(2) = {0, -0.0016, 0, 0.06, 0.0016};
Rectangle(3) = {0.015, 0, 0, 0.01, 0.002};
BooleanDifference(4) = {Surface{1}; Delete;}{Surface{3};};
Coherence;
e = 1e-5;
Mesh.MeshSizeMax = size;
MeshSize{Point In BoundingBox{0.01, 0.001, -e, 0.03, 0.003, e}} = size / 4;

Physical Curve("inlet") = Curve In BoundingBox{-e, -e, -e, e, 1, e};
Physical Curve("outlet") = Curve In BoundingBox{0.06 - e, -e, -e, 1, 1, e};
Physical Surface("air") = {4};
Physical Surface("board") = {2};
Physical Surface("chip") = {3};

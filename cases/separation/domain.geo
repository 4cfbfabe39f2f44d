// A cylinder of diameter 1 in a wide stream, with no sizes.
SetFactory("OpenCASCADE");
Rectangle(1) = {-60, -60, 0, 120, 120};
Circle(5) = {0, 0, 0, 0.5};
Curve Loop(2) = {5};
Plane Surface(2) = {1, 2};
Delete { Surface{1}; }
Physical Curve("stream") = {1, 3, 4};
Physical Curve("outlet") = {2};
Physical Curve("cylinder") = {5};
Physical Surface("fluid") = {2};

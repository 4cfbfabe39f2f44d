// The channel of Schaefer and Turek (1996) with no sizes, for sl-converge.
SetFactory("OpenCASCADE");
Rectangle(1) = {0, 0, 0, 2.2, 0.41};
Circle(5) = {0.2, 0.2, 0, 0.05};
Curve Loop(2) = {5};
Plane Surface(2) = {1, 2};
Delete { Surface{1}; }
Physical Curve("inlet") = {4};
Physical Curve("outlet") = {2};
Physical Curve("walls") = {1, 3};
Physical Curve("cylinder") = {5};
Physical Surface("fluid") = {2};

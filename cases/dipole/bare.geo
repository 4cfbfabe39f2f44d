// The upper half of the box with no sizes, for sl-converge.
SetFactory("OpenCASCADE");
Rectangle(1) = {-1, 0, 0, 2, 1};
Physical Curve("axis") = {1};
Physical Curve("walls") = {2:4};
Physical Surface("fluid") = {1};

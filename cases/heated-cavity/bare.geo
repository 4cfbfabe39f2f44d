// The unit square with no sizes, for sl-converge.
SetFactory("OpenCASCADE");
Rectangle(1) = {0, 0, 0, 1, 1};
Physical Curve("hot") = {4};
Physical Curve("cold") = {2};
Physical Curve("insulated") = {1, 3};
Physical Surface("fluid") = {1};

// The unit square, with one of half its side in the middle.
DefineConstant[size = 0.1];

For k In {0:3}
    Point(1 + k) = {k == 1 || k == 2, k > 1, 0, size};
    Point(5 + k) = {0.25 + 0.5 * (k == 1 || k == 2), 0.25 + 0.5 * (k > 1), 0, size};
EndFor
For k In {0:3}
    Line(1 + k) = {1 + k, 1 + (k + 1) % 4};
    Line(5 + k) = {5 + k, 5 + (k + 1) % 4};
EndFor
Curve Loop(1) = {1:4};
Curve Loop(2) = {5:8};
Plane Surface(1) = {1, 2};
Plane Surface(2) = {2};

Physical Curve("hot") = {4};
Physical Curve("cold") = {2};
Physical Curve("insulated") = {1, 3};
Physical Surface("fluid") = {1};
Physical Surface("block") = {2};

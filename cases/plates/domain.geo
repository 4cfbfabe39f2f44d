// One roll, between two planes of symmetry. The fluid is from y = 0 to 1.
DefineConstant[size = 0.35, wavenumber = 2.42546];

For k In {0:3}
    Point(1 + k) = {0, k - 1, 0, size};
    Point(5 + k) = {Pi / wavenumber, k - 1, 0, size};
    Line(1 + k) = {1 + k, 5 + k};
EndFor
For k In {0:2}
    Line(5 + k) = {1 + k, 2 + k};
    Line(8 + k) = {5 + k, 6 + k};
    Curve Loop(1 + k) = {1 + k, 8 + k, -(2 + k), -(5 + k)};
    Plane Surface(1 + k) = {1 + k};
EndFor

Physical Curve("outside") = {1, 4};
Physical Curve("sides") = {5:10};
Physical Surface("fluid") = {2};
Physical Surface("plates") = {1, 3};

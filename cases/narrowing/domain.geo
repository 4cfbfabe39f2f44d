// A channel of width 1, with an arc on either wall that leaves half of it.
DefineConstant[size = 0.25];

For k In {0:1}
    side = 2 * k - 1;
    Point(1 + 5 * k) = {-3, 0.5 * side, 0, size};
    Point(2 + 5 * k) = {-0.75, 0.5 * side, 0, size / 3};
    Point(3 + 5 * k) = {0, 1.5 * side, 0};
    Point(4 + 5 * k) = {0.75, 0.5 * side, 0, size / 3};
    Point(5 + 5 * k) = {7, 0.5 * side, 0, size};
    Line(1 + 3 * k) = {1 + 5 * k, 2 + 5 * k};
    Circle(2 + 3 * k) = {2 + 5 * k, 3 + 5 * k, 4 + 5 * k};
    Line(3 + 3 * k) = {4 + 5 * k, 5 + 5 * k};
EndFor
Line(7) = {6, 1};
Line(8) = {5, 10};
Curve Loop(1) = {1:3, 8, -6, -5, -4, 7};
Plane Surface(1) = {1};

Physical Curve("inlet") = {7};
Physical Curve("outlet") = {8};
Physical Curve("walls") = {1:6};
Physical Surface("fluid") = {1};

// A channel of length 4.
DefineConstant[L = 4, H = 1, n = 4, X = 0, Y = 0];
Point(1) = {X, Y, 0, H/n};
Point(2) = {X+L, Y, 0, H/n};
Point(3) = {X+L, Y+H, 0, H/n};
Point(4) = {X, Y+H, 0, H/n};
Line(1) = {1, 2};
Line(2) = {2, 3};
Line(3) = {3, 4};
Line(4) = {4, 1};
Curve Loop(1) = {1:4};
Plane Surface(1) = {1};
Physical Curve("bottom") = {1};
Physical Curve("right") = {2};
Physical Curve("top") = {3};
Physical Curve("left") = {4};
Physical Surface("fluid") = {1};

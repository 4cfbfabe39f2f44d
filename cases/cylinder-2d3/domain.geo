// The channel and cylinder of Schaefer and Turek (1996).
DefineConstant[size = 0.08, n = 24];  // n: sides of the cylinder
Point(1) = {0, 0, 0, size};
Point(2) = {2.2, 0, 0, size};
Point(3) = {2.2, 0.41, 0, size};
Point(4) = {0, 0.41, 0, size};
Line(1) = {1, 2};
Line(2) = {2, 3};
Line(3) = {3, 4};
Line(4) = {4, 1};
h = Pi*0.1/n;
Point(5) = {0.2, 0.2, 0};
Point(6) = {0.25, 0.2, 0, h};
Point(7) = {0.15, 0.2, 0, h};
Circle(5) = {6, 5, 7};
Circle(6) = {7, 5, 6};
Transfinite Curve{5, 6} = n/2+1;
Curve Loop(1) = {1:4};
Curve Loop(2) = {5, 6};
Plane Surface(1) = {1, 2};
Physical Curve("inlet") = {4};
Physical Curve("outlet") = {2};
Physical Curve("walls") = {1, 3};
Physical Curve("cylinder") = {5, 6};
Physical Surface("fluid") = {1};

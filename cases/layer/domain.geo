// A layer of depth 1 that repeats sideways, one wavelength wide.
DefineConstant[wavenumber = 3.117, size = 0.25];
width = 2 * Pi / wavenumber;

Point(1) = {0, 0, 0, size};
Point(2) = {width, 0, 0, size};
Point(3) = {width, 1, 0, size};
Point(4) = {0, 1, 0, size};
Line(1) = {1, 2};
Line(2) = {2, 3};
Line(3) = {4, 3};
Line(4) = {1, 4};
Curve Loop(1) = {1, 2, -3, -4};
Plane Surface(1) = {1};

// The two sides run the same way, and the second is the first moved by the width.
Periodic Curve{2} = {4} Translate{width, 0, 0};

Physical Curve("bottom") = {1};
Physical Curve("top") = {3};
Physical Surface("fluid") = {1};

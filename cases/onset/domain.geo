// One roll: a layer of height 1 between two planes of symmetry, half a wavelength apart.
DefineConstant[size = 0.25, wavenumber = 3.11632];

Point(1) = {0, 0, 0, size};
Point(2) = {Pi / wavenumber, 0, 0, size};
Point(3) = {Pi / wavenumber, 1, 0, size};
Point(4) = {0, 1, 0, size};
Line(1) = {1, 2};
Line(2) = {2, 3};
Line(3) = {3, 4};
Line(4) = {4, 1};
Curve Loop(1) = {1:4};
Plane Surface(1) = {1};

Physical Curve("bottom") = {1};
Physical Curve("top") = {3};
Physical Curve("sides") = {2, 4};
Physical Surface("fluid") = {1};

// A square that is periodic in both directions. The defaults give the 44 triangles of
// fast.ini; size = 0.9 gives 118. With `cells`, it is a grid of so many squares a side.
DefineConstant[side = 2 * Pi, size = 1.6, cells = 0];

Point(1) = {0, 0, 0, size};
Point(2) = {side, 0, 0, size};
Point(3) = {side, side, 0, size};
Point(4) = {0, side, 0, size};
Line(1) = {1, 2};
Line(2) = {2, 3};
Line(3) = {4, 3};
Line(4) = {1, 4};
Curve Loop(1) = {1, 2, -3, -4};
Plane Surface(1) = {1};

If (cells > 0)
  Transfinite Curve{1:4} = cells + 1;
  Transfinite Surface{1};
EndIf
Periodic Curve{2} = {4} Translate{side, 0, 0};
Periodic Curve{3} = {1} Translate{0, side, 0};
Physical Curve("sides") = {1:4}; // in MSH 2, Gmsh saves periodicity only for physical curves
Physical Surface("fluid") = {1};

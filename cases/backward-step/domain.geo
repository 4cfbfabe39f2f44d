// The channel behind the step.
DefineConstant[h = 0.25];
Point(1) = {0, -0.5, 0, h};
Point(2) = {15, -0.5, 0, h*1.25};
Point(3) = {30, -0.5, 0, h*2.5};
Point(4) = {30, 0.5, 0, h*2.5};
Point(5) = {15, 0.5, 0, h*1.25};
Point(6) = {0, 0.5, 0, h/1.5};
Point(7) = {0, 0, 0, h/3};
For i In {1:7}
Line(i) = {i, i%7+1};
EndFor
Curve Loop(1) = {1:7};
Plane Surface(1) = {1};
Physical Curve("lower") = {1, 2};
Physical Curve("outlet") = {3};
Physical Curve("upper") = {4, 5};
Physical Curve("inlet") = {6};
Physical Curve("step") = {7};
Physical Surface("fluid") = {1};

// The channel behind the step with no sizes, for sl-converge.
Point(1) = {0, -0.5, 0};
Point(2) = {30, -0.5, 0};
Point(3) = {30, 0.5, 0};
Point(4) = {0, 0.5, 0};
Point(5) = {0, 0, 0};
For i In {1:5}
  Line(i) = {i, i % 5 + 1};
EndFor
Curve Loop(1) = {1:5};
Plane Surface(1) = {1};
Physical Curve("lower") = {1};
Physical Curve("outlet") = {2};
Physical Curve("upper") = {3};
Physical Curve("inlet") = {4};
Physical Curve("step") = {5};
Physical Surface("fluid") = {1};

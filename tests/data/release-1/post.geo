// The unit square round a post, with its sides named.
DefineConstant[size = 0.5];
Point(1) = {0, 0, 0, size}; Point(2) = {1, 0, 0, size};
Point(3) = {1, 1, 0, size}; Point(4) = {0, 1, 0, size};
Point(5) = {0.6, 0.6, 0}; Point(6) = {0.75, 0.6, 0, size / 4}; Point(7) = {0.45, 0.6, 0, size / 4};
Line(1) = {1, 2}; Line(2) = {2, 3}; Line(3) = {3, 4}; Line(4) = {4, 1};
Circle(5) = {6, 5, 7}; Circle(6) = {7, 5, 6};
Curve Loop(1) = {1:4}; Curve Loop(2) = {5, 6}; Plane Surface(1) = {1, 2};
Physical Curve("left") = {4}; Physical Curve("right") = {2}; Physical Curve("walls") = {1, 3};
Physical Curve("post") = {5, 6}; Physical Surface("fluid") = {1};

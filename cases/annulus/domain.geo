// The ring of Kuehn and Goldstein (1976): the gap is 1, and 0.8 of the inner diameter.
DefineConstant[sides = 24, inner = 0.625, outer = 1.625];
Include "../couette/domain.geo";

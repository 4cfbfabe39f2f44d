# Curves: a light grid, and the key beside the plot, where it hides nothing.
set grid linetype 1 linewidth 0.5 linecolor rgb "#dddddd"
set format xy "%.10g"    # its default pads every label with zeros if an axis starts near 0
set key outside right top Left reverse samplen 2.5
set style line 100 linecolor rgb "#666666" linewidth 1 dashtype (4, 4)      # reference slopes
set style line 101 linecolor rgb "#000000" pointtype 6 pointsize 1.3        # marks

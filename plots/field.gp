# Fields and meshes. Both palettes are perceptually uniform: viridis, by van der Walt and Smith,
# and for a field about zero the cool to warm map of Moreland.
if (diverging) {
    set palette defined (0 "#3b4cc0", 1 "#6282ea", 2 "#8db0fe", 3 "#b8d0f9", 4 "#dddddd", \
        5 "#f5c4ad", 6 "#f49a7b", 7 "#de604d", 8 "#b40426")
} else {
    set palette defined (0 "#440154", 1 "#472d7b", 2 "#3b528b", 3 "#2c728e", 4 "#21918c", \
        5 "#28ae80", 6 "#5ec962", 7 "#addc30", 8 "#fde725")
}
unset key
set format cb "%g"
ink = on_dark ? "#ffffff" : "#222222"
set style line 100 linecolor rgb "#000000" linewidth 1.2      # the boundary
set style line 101 linecolor rgb ink linewidth 0.5            # the main grid, and contours
set style line 102 linecolor rgb "#d55e00" linewidth 0.6      # the dual grid
set style arrow 1 head filled size screen 0.006, 18 linecolor rgb ink linewidth 0.8
set style line 103 linecolor rgb ink linewidth 0.8            # streamlines

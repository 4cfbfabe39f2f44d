# The style of every picture. Text is never markup.
set encoding utf8
set termoption noenhanced
set border linewidth 0.8 linecolor rgb "#333333"
set tics nomirror out scale 0.6

# Okabe and Ito's colours, which readers with any colour vision can tell apart.
set linetype 1 linecolor rgb "#0072b2" linewidth 1.8 pointtype 7 pointsize 0.8
set linetype 2 linecolor rgb "#d55e00" linewidth 1.8 pointtype 5 pointsize 0.8
set linetype 3 linecolor rgb "#009e73" linewidth 1.8 pointtype 9 pointsize 1
set linetype 4 linecolor rgb "#cc79a7" linewidth 1.8 pointtype 13 pointsize 1
set linetype 5 linecolor rgb "#e69f00" linewidth 1.8 pointtype 11 pointsize 1
set linetype 6 linecolor rgb "#56b4e9" linewidth 1.8 pointtype 6 pointsize 0.9
set linetype 7 linecolor rgb "#000000" linewidth 1.8 pointtype 4 pointsize 0.9
set linetype 8 linecolor rgb "#8c6d31" linewidth 1.8 pointtype 8 pointsize 1.1
set linetype 9 linecolor rgb "#7b3294" linewidth 1.8 pointtype 12 pointsize 1.1
set linetype cycle 9

# From a floorplan to placed macros and cells, on an invented design.
# `marquetry example tcl` writes this script and its inputs. With `marquetry` on the PATH: openroad -exit openroad.tcl

read_lef tech.lef
read_lef soc.lef
read_def soc.def

eval [exec marquetry tcl]
set plan [marquetry::place_macros -halo 1]
puts "macro pins off their tracks: [dict get $plan metrics off_track]"

# From here on it is OpenROAD's usual flow.
cut_rows -halo_width_x 1 -halo_width_y 1
global_placement -density 0.7
detailed_placement
check_placement
write_def soc-placed.def

# From a floorplan to placed macros and cells, on the invented design in fixtures/.
# With `marquetry` on the PATH, run it from the root of the project: openroad -exit tcl/examples/openroad.tcl

read_lef fixtures/tech.lef
read_lef fixtures/soc.lef
read_def fixtures/soc.def

eval [exec marquetry tcl]
set plan [marquetry::place_macros -halo 1]
puts "macro pins off their tracks: [dict get $plan metrics off_track]"

# From here on it is OpenROAD's usual flow.
cut_rows -halo_width_x 1 -halo_width_y 1
global_placement -density 0.7
detailed_placement
check_placement
write_def soc-placed.def

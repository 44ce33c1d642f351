create_pblock a
add_cells_to_pblock a [get_cells u]
resize_pblock a -add SLICE_X36Y50:SLICE_X39Y99
set_property SNAPPING_MODE ON [get_pblocks a]
set_property HD.RECONFIGURABLE true [get_cells u]

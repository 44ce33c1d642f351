# Pblocks for xc7z020 from Marquetry.

set_property HD.RECONFIGURABLE true [get_cells [list {top/gen[0].u}]]
create_pblock pblock_filter
add_cells_to_pblock [get_pblocks pblock_filter] [get_cells [list {top/gen[0].u}]]
resize_pblock [get_pblocks pblock_filter] -add {SLICE_X28Y0:SLICE_X39Y49}
resize_pblock [get_pblocks pblock_filter] -add {RAMB36_X2Y0:RAMB36_X2Y9}
resize_pblock [get_pblocks pblock_filter] -add {RAMB18_X2Y0:RAMB18_X2Y19}
resize_pblock [get_pblocks pblock_filter] -add {DSP48_X2Y0:DSP48_X2Y19}
set_property RESET_AFTER_RECONFIG true [get_pblocks pblock_filter]
set_property SNAPPING_MODE ON [get_pblocks pblock_filter]

set_property HD.RECONFIGURABLE true [get_cells [list {top/gen[1].u}]]
create_pblock pblock_codec
add_cells_to_pblock [get_pblocks pblock_codec] [get_cells [list {top/gen[1].u}]]
resize_pblock [get_pblocks pblock_codec] -add {SLICE_X0Y0:SLICE_X27Y49}
resize_pblock [get_pblocks pblock_codec] -add {RAMB36_X0Y0:RAMB36_X1Y9}
resize_pblock [get_pblocks pblock_codec] -add {RAMB18_X0Y0:RAMB18_X1Y19}
resize_pblock [get_pblocks pblock_codec] -add {DSP48_X0Y0:DSP48_X1Y19}
set_property RESET_AFTER_RECONFIG true [get_pblocks pblock_codec]
set_property SNAPPING_MODE ON [get_pblocks pblock_codec]

    # Each row is an instance, its macro, its box (x, y, width and height, in `units` per micron) and its orientation.
    # Every row is checked before any instance moves. With `takeSpares`, a name that the design lacks stands for the
    # next instance of that macro which is not fixed and which no row names.
    set refuse {{cause} {return -code error -errorcode {MARQUETRY DESIGN} "marquetry: $cause; no macro has moved"}}
    if {[catch {ord::get_db_block} block] || $block eq "NULL"} {
        apply $refuse "no design is loaded"
    }
    set own [$block getDbUnitsPerMicron]
    foreach {name - - - - - -} $rows {
        set named($name) 1
    }
    set moves {}
    foreach {name macro x y width height orient} $rows {
        set instance [$block findInst $name]
        if {$instance eq "NULL" && $takeSpares} {
            if {![info exists spares]} {
                array set spares {}
                foreach each [$block getInsts] {
                    if {![$each isFixed] && ![info exists named([$each getName])]} {
                        lappend spares([[$each getMaster] getName]) $each
                    }
                }
            }
            if {[info exists spares($macro)] && [incr taken($macro)] <= [llength $spares($macro)]} {
                set instance [lindex $spares($macro) $taken($macro)-1]
            } else {
                apply $refuse "the design has no instance `$name`, and no other `$macro` to take its place"
            }
        } elseif {$instance eq "NULL"} {
            apply $refuse "the design has no instance `$name`"
        }
        set box {}
        foreach length [list $x $y $width $height] {
            if {$length * $own % $units} {
                apply $refuse "the units do not match: `$name` needs $units per micron, and the design has $own"
            }
            lappend box [expr {$length * $own / $units}]
        }
        set master [$instance getMaster]
        set size [list [$master getWidth] [$master getHeight]]
        if {$orient in {R90 R270 MXR90 MYR90}} {
            set size [lreverse $size]
        }
        if {[$master getName] ne $macro} {
            apply $refuse "`$name` is a `[$master getName]`, and was placed as a `$macro`"
        } elseif {$size ne [lrange $box 2 3]} {
            apply $refuse "`$macro` has another size in the design than it was placed with"
        }
        set before [list [$instance getOrient] [join [$instance getLocation]] [$instance getPlacementStatus]]
        set after [list $orient [lrange $box 0 1] LOCKED]
        if {![$instance isFixed] || [lrange $before 0 1] ne [lrange $after 0 1]} {
            lappend moves $instance $before $after
        }
    }

    # The orientation comes first, since it moves the box. `place_macro` would round the location to 24 bits.
    set put {{instance orient location status} {
        $instance setPlacementStatus NONE
        $instance setOrient $orient
        $instance setLocation {*}$location
        $instance setPlacementStatus $status
    }}
    if {[catch {foreach {instance - after} $moves {apply $put $instance {*}$after}} cause]} {
        foreach {instance before -} $moves {
            catch {apply $put $instance {*}$before}
        }
        apply $refuse "OpenROAD refused a move: $cause"
    }

    # The `plan` has lengths in `units` per micron. All is checked before anything changes. Its other keys are:
    #   macros    For each: the instance, its macro, its box (x, y, width and height) and its orientation.
    #   halos     For each: the instance, its halo (left, bottom, right and top), and the corners of the halo's strips.
    # A plan for an existing design also has:
    #   die, blocks, rowsBefore, rowsAfter    What tells that design from others.
    #   oldRows, newRows                      The rows that have stubs, and what is left of them.
    # In any other plan, a name that the design lacks stands for the next instance of that macro which is not fixed.
    set refuse {{cause} {return -code error -errorcode {MARQUETRY DESIGN} "marquetry: $cause; no macro has moved"}}
    if {[catch {ord::get_db_block} block] || $block eq "NULL"} {
        apply $refuse "no design is loaded"
    }
    dict with plan {}
    set isForDesign [dict exists $plan die]
    set own [$block getDbUnitsPerMicron]
    set scaled {{own units args} {
        set lengths {}
        foreach length $args {
            lappend lengths [expr {$length * $own / $units}]
        }
        return $lengths
    }}
    set scale [list apply $scaled $own $units]
    set corners {{box} {list [$box xMin] [$box yMin] [$box xMax] [$box yMax]}}
    set hostDie [apply $corners [$block getDieArea]]

    foreach {name - - - - - -} $macros {
        set named($name) 1
    }
    set hostBlocks {}
    array set spares {}
    foreach each [$block getInsts] {
        if {[$each isBlock]} {
            lappend hostBlocks $each
        }
        if {!$isForDesign && ![$each isFixed] && ![info exists named([$each getName])]} {
            lappend spares([[$each getMaster] getName]) $each
        }
    }
    set moves {}
    foreach {name macro x y width height orient} $macros {
        set instance [$block findInst $name]
        if {$instance eq "NULL" && $isForDesign} {
            apply $refuse "the design has no instance `$name`"
        } elseif {$instance eq "NULL"} {
            if {![info exists spares($macro)] || [incr taken($macro)] > [llength $spares($macro)]} {
                apply $refuse "the design has no instance `$name`, and no other `$macro` to take its place"
            }
            set instance [lindex $spares($macro) $taken($macro)-1]
        }
        set instances($name) $instance
        foreach length [list $x $y $width $height] {
            if {$length * $own % $units} {
                apply $refuse "the units do not match: `$name` needs $units per micron, and the design has $own"
            }
        }
        lassign [{*}$scale $x $y $width $height] x y width height
        set master [$instance getMaster]
        set size [list [$master getWidth] [$master getHeight]]
        if {$orient in {R90 R270 MXR90 MYR90}} {
            set size [lreverse $size]
        }
        lassign $hostDie left bottom right top
        if {[$master getName] ne $macro} {
            apply $refuse "`$name` is a `[$master getName]`, and was placed as a `$macro`"
        } elseif {$size ne [list $width $height]} {
            apply $refuse "`$macro` has another size in the design than it was placed with"
        } elseif {!$isForDesign && ($x < $left || $y < $bottom || $x + $width > $right || $y + $height > $top)} {
            apply $refuse "`$name` would lie outside the die"
        }
        set before [list [$instance getOrient] [join [$instance getLocation]] [$instance getPlacementStatus]]
        set after [list $orient [list $x $y] LOCKED]
        if {![$instance isFixed] || [lrange $before 0 1] ne [lrange $after 0 1]} {
            lappend moves $instance $before $after
        }
    }

    set doomedRows {}
    if {$isForDesign} {
        set stale "the script was written for another design"
        if {$hostDie ne [{*}$scale {*}$die]} {
            apply $refuse "$stale: its die had the corners [{*}$scale {*}$die], and this one has $hostDie"
        } elseif {[llength $hostBlocks] != $blocks} {
            apply $refuse "$stale: it had $blocks macros, and this one has [llength $hostBlocks]"
        }
        lassign {0 0 0} sites sumX sumY
        foreach row [$block getRows] {
            lassign [join [$row getOrigin]] x y
            incr sites [$row getSiteCount]
            incr sumX $x
            incr sumY $y
            set hostRows([list [[$row getSite] getName] $x $y]) $row
            set hostSites([[$row getSite] getName]) [$row getSite]
        }
        set isSame {{scale sums stated} {
            expr {$sums eq [concat [lindex $stated 0] [{*}$scale {*}[lrange $stated 1 2]]]}
        }}
        if {[apply $isSame $scale [list $sites $sumX $sumY] $rowsAfter]} {
            set newRows {}
        } elseif {[apply $isSame $scale [list $sites $sumX $sumY] $rowsBefore]} {
            foreach {site x y} $oldRows {
                lappend doomedRows $hostRows([list $site {*}[{*}$scale $x $y]])
            }
        } elseif {[llength $moves]} {
            apply $refuse "$stale: it had other rows"
        } else {
            set newRows {}
        }
    }

    # The blockages and obstructions of each instance. The strips of an earlier halo are made anew.
    set earlierHalos {}
    foreach shape [concat [$block getBlockages] [$block getObstructions]] {
        set owner [$shape getInstance]
        if {$owner eq "NULL"} {
            continue
        } elseif {[odb::dbBoolProperty_find $shape marquetry_halo] ne "NULL"} {
            lappend earlierHalos $owner $shape
        } elseif {[$owner isPlaced]} {
            lappend owned($owner) $shape [apply $corners [$shape getBBox]]
            set origins($owner) [join [$owner getOrigin]]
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

    # Each orientation as a matrix, whose inverse is its transpose.
    set matrices {
        R0 {1 0 0 1} R90 {0 -1 1 0} R180 {-1 0 0 -1} R270 {0 1 -1 0}
        MX {1 0 0 -1} MY {-1 0 0 1} MXR90 {0 1 1 0} MYR90 {0 -1 -1 0}
    }
    foreach {instance before after} $moves {
        if {![info exists owned($instance)]} continue
        lassign [dict get $matrices [lindex $before 0]] a b c d
        lassign [dict get $matrices [lindex $after 0]] e f g h
        lassign [concat $origins($instance) [join [$instance getOrigin]]] oldX oldY newX newY
        foreach {shape box} $owned($instance) {
            lassign {} xs ys
            foreach {x y} $box {
                set u [expr {$a * ($x - $oldX) + $c * ($y - $oldY)}]
                set v [expr {$b * ($x - $oldX) + $d * ($y - $oldY)}]
                lappend xs [expr {$newX + $e * $u + $f * $v}]
                lappend ys [expr {$newY + $g * $u + $h * $v}]
            }
            lassign [concat [lsort -integer $xs] [lsort -integer $ys]] left right bottom top
            if {[string match *dbBlockage $shape]} {
                set copy [odb::dbBlockage_create $block $left $bottom $right $top $instance]
                $copy setMaxDensity [$shape getMaxDensity]
                set kind dbBlockage
                set flags {Soft PushedDown}
            } else {
                set layer [[$shape getBBox] getTechLayer]
                set copy [odb::dbObstruction_create $block $layer $left $bottom $right $top $instance]
                foreach length {MinSpacing EffectiveWidth} {
                    if {[$shape has$length]} {$copy set$length [$shape get$length]}
                }
                set kind dbObstruction
                set flags {SlotObstruction FillObstruction ExceptPGNetsObstruction PushedDown}
            }
            foreach flag $flags {
                if {[$shape is$flag]} {$copy set$flag}
            }
            odb::${kind}_destroy $shape
        }
    }

    # Global placement knows a halo only as a blockage. A soft one lets buffers in later.
    foreach {name instance} [array get instances] {
        set isScripted($instance) 1
    }
    foreach {owner strip} $earlierHalos {
        if {[info exists isScripted($owner)]} {
            odb::dbProperty_destroyProperties $strip
            odb::dbBlockage_destroy $strip
        }
    }
    foreach {name sides strips} $halos {
        foreach {left bottom right top} [{*}$scale {*}$strips] {
            set strip [odb::dbBlockage_create $block $left $bottom $right $top $instances($name)]
            $strip setSoft
            odb::dbBoolProperty_create $strip marquetry_halo 1
        }
        if {[info commands ::set_macro_halo] ne "" && [$instances($name) isBlock]} {
            set microns {}
            foreach side $sides {
                lappend microns [expr {double($side) / $units}]
            }
            set_macro_halo -macro_name [$instances($name) getName] -halo $microns
        }
    }

    foreach row $doomedRows {
        odb::dbRow_destroy $row
    }
    foreach {name site x y orient sites step} [expr {$isForDesign ? $newRows : {}}] {
        lassign [{*}$scale $x $y $step] x y step
        odb::dbRow_create $block $name $hostSites($site) $x $y $orient HORIZONTAL $sites $step
    }

    # OpenROAD-flow-scripts calls its own placer next. With nothing left to place, that could only stop the flow: with
    # MPL-0006 if a macro and its halo are larger than the core area, or with MPL-0065.
    set isDone [expr {[info exists ::env(MACRO_PLACEMENT_TCL)] && [info commands ::rtl_macro_placer] ne ""}]
    foreach each $hostBlocks {
        set isDone [expr {$isDone && [$each isFixed]}]
    }
    if {$isDone && [info commands ::skipped_macro_placer] eq ""} {
        rename ::rtl_macro_placer ::skipped_macro_placer
        proc ::rtl_macro_placer {args} {
            rename ::rtl_macro_placer {}
            rename ::skipped_macro_placer ::rtl_macro_placer
            puts "marquetry has placed all macros, so rtl_macro_placer is skipped"
        }
    }

# What OpenROAD and its flow have been told of macros, I/O pins and the power grid, as flags of the program.

namespace eval ::marquetry::internal {
    # OpenROAD has no way to read these back, so they are noted as they are given. The first two are by instance.
    # Loading the package again keeps them.
    variable guides
    variable halos
    variable baseHalo
    lappend guides
    lappend halos
    lappend baseHalo
}

# Has `note` called after each of the commands that OpenROAD has.
proc ::marquetry::internal::watch {} {
    foreach command {set_macro_guidance_region set_macro_halo set_macro_base_halo} {
        if {[info commands ::$command] ne ""} {
            set callback [list ::marquetry::internal::note $command]
            trace remove execution ::$command leave $callback
            trace add execution ::$command leave $callback
        }
    }
}

proc ::marquetry::internal::note {command call code args} {
    variable guides
    variable halos
    variable baseHalo
    set words [lrange $call 1 end]
    if {$code != 0} {
        return
    } elseif {$command eq "set_macro_base_halo"} {
        set baseHalo [join $words]
    } elseif {$command eq "set_macro_halo"} {
        dict set halos [keyValue $words -macro_name] [keyValue $words -halo]
    } else {
        dict set guides [keyValue $words -macro_name] [keyValue $words -region]
    }
}

# The word after a `key`, which OpenROAD lets one shorten. Empty if there is none.
proc ::marquetry::internal::keyValue {words key} {
    foreach word $words next [lrange $words 1 end] {
        if {[string length $word] > 1 && [string first $word $key] == 0} {
            return $next
        }
    }
}

# The flags for the rules of the host. Those that the user's `options` state anew are left out.
proc ::marquetry::internal::hostRules {block options} {
    variable guides
    variable halos
    variable baseHalo
    set rules [pinRules $block]
    dict for {name region} $guides {
        if {[$block findInst $name] ne "NULL"} {
            lappend rules "--wish=[pattern $name] guide=[join $region ,]"
        }
    }
    dict for {name halo} $halos {
        if {[$block findInst $name] ne "NULL"} {
            lappend rules "--wish=[pattern $name] halo=[acrossAndUp $halo]"
        }
    }
    set halo [expr {$baseHalo ne "" ? $baseHalo : [setting MACRO_PLACE_HALO]}]
    if {$halo ne "" && [lsearch -regexp $options {^--halo=[^=]*$}] < 0} {
        lappend rules --halo=[acrossAndUp $halo]
    }
    if {[lsearch -glob $options --row-halo=*] < 0} {
        lappend rules {*}[rowHalo]
    }
    if {[lsearch -glob $options --straps=*] < 0} {
        lappend rules {*}[straps]
    }
    return $rules
}

# A name within a wish, where `=` would make it a key.
proc ::marquetry::internal::pattern {name} {
    string map {= ?} $name
}

# A halo of one, two or four widths as one across and one up, which are the wider ones.
proc ::marquetry::internal::acrossAndUp {halo} {
    lassign [concat $halo $halo $halo $halo] left bottom right top
    return [expr {$left < $right ? $right : $left}]x[expr {$bottom < $top ? $top : $bottom}]
}

# A variable of OpenROAD-flow-scripts, or nothing.
proc ::marquetry::internal::setting {name} {
    if {[info exists ::env($name)]} {
        string trim $::env($name)
    }
}

# The wishes for what set_io_pin_constraint and exclude_io_pin_region say of the pins that are not placed.
proc ::marquetry::internal::pinRules {block} {
    set units [$block getDbUnitsPerMicron]
    set byRegion {}
    set hasUnplaced 0
    foreach pin [$block getBTerms] {
        if {[$pin getFirstPinPlacementStatus] in {NONE UNPLACED}} {
            set hasUnplaced 1
            set region [constraintRegion $pin]
            # The database gives a mirrored pin the region of its partner, and the pin placer takes the opposite one.
            if {$region ne "" && [$pin isMirrored]} {
                set region [opposite $region [corners [$block getDieArea]]]
            }
            if {$region ne ""} {
                dict lappend byRegion [join [microns $units {*}$region] ,] [pattern [$pin getName]]
            }
        }
    }
    set rules {}
    dict for {region names} $byRegion {
        # The system limits the length of one word of a command.
        for {set first 0} {$first < [llength $names]} {incr first 200} {
            lappend rules "--wish=[join [lrange $names $first $first+199]] pin_region=$region"
        }
    }
    set excluded [$block getBlockedRegionsForPins]
    for {set at 0} {$hasUnplaced && $at < [$excluded size]} {incr at} {
        lappend rules "--wish=* pin_avoid=[join [microns $units {*}[corners [$excluded get $at]]] ,]"
    }
    return $rules
}

proc ::marquetry::internal::corners {rect} {
    list [odb::Rect_xMin $rect] [odb::Rect_yMin $rect] [odb::Rect_xMax $rect] [odb::Rect_yMax $rect]
}

# The stretch of the `die`'s edge that faces this one.
proc ::marquetry::internal::opposite {stretch die} {
    foreach axis {0 1} {
        set at [lindex $stretch $axis]
        if {$at == [lindex $stretch $axis+2]} {
            set facing [expr {[lindex $die $axis] + [lindex $die $axis+2] - $at}]
            lset stretch $axis $facing
            lset stretch $axis+2 $facing
        }
    }
    return $stretch
}

# The corners of the region that a pin is confined to, if it is.
#
# The flow sets these in an earlier run, so only the database has them. It gives a pointer to a std::optional<Rect>,
# for which Tcl has no commands. That holds the four integers of a Rect, and then a byte that says whether they count.
proc ::marquetry::internal::constraintRegion {pin} {
    set optional [$pin getConstraintRegion]
    if {![regexp {^_([0-9a-f]{16})_p_std__optionalT_odb__Rect_t$} $optional - address]} {
        return [expr {$optional in {NULL {}} ? {} : [llength $optional] == 4 ? $optional : [corners $optional]}]
    }
    binary scan [binary format H* $address] w start
    binary scan [binary format w [expr {$start + 4}]] H* oneFurther
    if {[odb::Rect_yMax _${oneFurther}_p_odb__Rect] & 0xff} {
        corners _${address}_p_odb__Rect
    }
}

# The calls that the flow's script in the variable `name` makes, each as a list of words. It runs in a safe interpreter,
# where OpenROAD's commands do nothing.
proc ::marquetry::internal::callsOf {name} {
    if {![file isfile [setting $name]]} {
        return
    }
    set child [interp create -safe]
    $child eval [list array set env [array get ::env]]
    $child eval {
        set calls {}
        proc puts {args} {}
        proc unknown {args} {
            lappend ::calls $args
            return
        }
    }
    if {[catch {$child eval [readText [setting $name]]} cause]} {
        puts "Warning from marquetry: [setting $name] is read only up to this error: $cause"
    }
    set calls [$child eval {set calls}]
    interp delete $child
    return $calls
}

proc ::marquetry::internal::rowHalo {} {
    foreach call [callsOf TAPCELL_TCL] {
        if {[lindex $call 0] in {tapcell cut_rows} && [lsearch -glob $call -halo_width_?] >= 0} {
            foreach key {-halo_width_x -halo_width_y} {
                lappend widths [lindex [concat [keyValue $call $key] 2] 0]
            }
            return --row-halo=[join $widths x]
        }
    }
}

# The pairs of straps that the flow will lay across the whole core area.
proc ::marquetry::internal::straps {} {
    set rules {}
    set grids {}
    set latest {}
    foreach call [callsOf PDN_TCL] {
        if {[lindex $call 0] eq "define_pdn_grid"} {
            set latest [keyValue $call -name]
            dict set grids $latest $call
        } elseif {[lindex $call 0] eq "add_pdn_stripe"} {
            set name [lindex [concat [keyValue $call -grid] $latest] 0]
            set grid [expr {[dict exists $grids $name] ? [dict get $grids $name] : {}}]
            if {"-macro" in $grid || [lsearch -regexp $call {^-(followpins|nets|number_of_straps)$}] >= 0} {
                continue
            }
            set words [keyValue $call -layer]
            foreach key {pitch width offset spacing starts_with} {
                set value [keyValue [concat $call $grid] -$key]
                if {$value ne ""} {
                    lappend words $key=$value
                }
            }
            lappend rules --straps=[join $words]
        }
    }
    return $rules
}

::marquetry::internal::watch

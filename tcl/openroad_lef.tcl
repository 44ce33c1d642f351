# The technology and the libraries in OpenROAD's memory, as LEF.

# Writes what placing needs of the technology and the libraries. OpenROAD's write_lef moves the pins of a macro that
# has an ORIGIN.
proc ::marquetry::internal::writeLef {path} {
    set technology [::ord::get_db_tech]
    set units [$technology getDbUnitsPerMicron]
    set lines [list "VERSION 5.8 ;" "UNITS DATABASE MICRONS $units ; END UNITS"]
    if {[$technology hasManufacturingGrid]} {
        lappend lines "MANUFACTURINGGRID [microns $units [$technology getManufacturingGrid]] ;"
    }
    foreach layer [$technology getLayers] {
        set name [$layer getName]
        if {[$layer getType] eq "OVERLAP"} {
            lappend lines "LAYER $name TYPE OVERLAP ; END $name"
        } elseif {[$layer getType] eq "ROUTING"} {
            lappend lines "LAYER $name TYPE ROUTING ; [join [routing $units $layer]] END $name"
        }
    }
    set heights {}
    foreach library [[::ord::get_db] getLibs] {
        foreach site [$library getSites] {
            set class [expr {[$site getClass] eq "PAD" ? "PAD" : "CORE"}]
            lappend lines "SITE [$site getName] CLASS $class ; [size $units $site] END [$site getName]"
            lappend heights [$site getHeight]
        }
    }
    set rowHeight [lindex [lsort -integer $heights] 0]
    foreach library [[::ord::get_db] getLibs] {
        foreach master [$library getMasters] {
            # Of two with one name, OpenROAD uses the first.
            if {[incr seen([$master getName])] == 1} {
                lappend lines {*}[macro $units $master $rowHeight]
            }
        }
    }
    writeText $path "[join $lines \n]\nEND LIBRARY"
}

# The statements of a routing layer that give its supply of tracks.
proc ::marquetry::internal::routing {units layer} {
    set statements {}
    if {[$layer getDirection] ne "NONE"} {
        lappend statements "DIRECTION [$layer getDirection] ;"
    }
    if {[$layer getPitchX] > 0 && [$layer getPitchY] > 0} {
        lappend statements "PITCH [microns $units [$layer getPitchX] [$layer getPitchY]] ;"
    }
    if {[$layer getWidth] > 0} {
        lappend statements "WIDTH [microns $units [$layer getWidth]] ;"
    }
    return $statements
}

# The lines of a macro. A standard cell needs only its size, unless it is so tall that it may be placed as a macro.
# `rowHeight` is that of the lowest site, and empty if there is none.
proc ::marquetry::internal::macro {units master rowHeight} {
    set brackets {[]}
    set class [lindex [split [$master getType] "_ "] 0]
    set lines [list "MACRO [$master getName]" "CLASS $class ;" [size $units $master]]
    if {$class ni {CORE ENDCAP} || $rowHeight eq "" || [$master getHeight] > 2 * $rowHeight} {
        set symmetry {}
        foreach move {X Y R90} {
            if {[$master getSymmetry$move]} {
                lappend symmetry $move
            }
        }
        if {[llength $symmetry]} {
            lappend lines "SYMMETRY $symmetry ;"
        }
        lappend lines "ORIGIN [microns $units {*}[join [$master getOrigin]]] ;"
        foreach terminal [$master getMTerms] {
            # OpenROAD respells a bus bit in its DEF, and has no command that gives the brackets of a library.
            if {[regexp {([^\w\\"])\d+([^\w\\"])$} [$terminal getName] - open close]} {
                set brackets $open$close
            }
            lappend lines "PIN [$terminal getName] USE [$terminal getSigType] ;"
            foreach port [$terminal getMPins] {
                lappend lines PORT {*}[shapes $units [$port getGeometry]] END
            }
            lappend lines "END [$terminal getName]"
        }
        lappend lines OBS {*}[shapes $units [$master getObstructions]] END
    }
    list "BUSBITCHARS \"$brackets\" ;" {*}$lines "END [$master getName]"
}

proc ::marquetry::internal::shapes {units boxes} {
    set lines {}
    foreach box $boxes {
        if {![$box isVia]} {
            set corners [microns $units [$box xMin] [$box yMin] [$box xMax] [$box yMax]]
            lappend lines "LAYER [[$box getTechLayer] getName] ; RECT $corners ;"
        }
    }
    return $lines
}

# The SIZE of a site or a macro, unless it has none.
proc ::marquetry::internal::size {units thing} {
    if {[$thing getWidth] > 0 && [$thing getHeight] > 0} {
        return "SIZE [join [microns $units [$thing getWidth] [$thing getHeight]] { BY }] ;"
    }
}

# Seven places are exact for every unit that LEF has.
proc ::marquetry::internal::microns {units args} {
    foreach length $args {
        lappend lengths [format %.7f [expr {double($length) / $units}]]
    }
    return $lengths
}

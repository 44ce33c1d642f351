# From the dashed options of a Tcl command to the flags of the program.

namespace eval ::marquetry::internal {
    # For each subcommand, its flags: the name, the short name, and the form of the value, which is empty for a switch.
    variable flags [dict create]
    # Those of the files that the program writes.
    variable extensions {}
}

# Gives the flags of `subcommand` for the words that follow `command`, or `--help` alone. `barred` flags are unknown.
proc ::marquetry::internal::translate {command subcommand words {barred {}}} {
    variable flags
    foreach {name short form} [dict get $flags $subcommand] {
        if {$name ni $barred} {
            set known($name) [set known($short) [list $name $form]]
            lappend offered -[string map {- _} $name]
        }
    }
    unset -nocomplain known()
    set options {}
    set files {}
    while {[llength $words]} {
        set words [lassign $words word]
        if {$word eq "--"} {
            lappend files {*}$words
            break
        } elseif {![regexp {^--?(.+)$} $word - key]} {
            lappend files $word
            continue
        }
        set key [string map {_ -} $key]
        if {![info exists known($key)]} {
            fail INPUT "$command has no option $word; it has [join [lsort $offered] {, }]"
        }
        lassign $known($key) name form
        if {$name eq "help"} {
            return --help
        } elseif {$form eq ""} {
            lappend options --$name
        } elseif {![llength $words]} {
            fail INPUT "$command: $word needs a value: $form"
        } else {
            set words [lassign $words value]
            if {$name eq "halo"} {
                set value [halo $subcommand $value]
            }
            foreach each [values $name $form $value] {
                lappend options --$name=$each
            }
        }
    }
    # Tcl would take a word that starts with one of these for a redirection.
    lappend options --
    foreach file $files {
        lappend options [regsub {^([<>|&]|2>)} $file {./&}]
    }
    return $options
}

# The values of a flag, one for each time that it is given. `value` is as on the command line, or a Tcl list.
proc ::marquetry::internal::values {name form value} {
    if {![string is list $value] || ![llength $value]} {
        return [list $value]
    }
    switch -glob -- $form {
        FILE {
            return [paths $value [expr {$name eq "output"}]]
        }
        *R90 {
            # The words of a SYMMETRY statement would pass for a dict.
            return [expr {[regexp -nocase {^((x|y|r90|none)([ ,]+|$))+$} $value] ? [list $value] : [pairs $value]}]
        }
        WISH - STRAPS {
            return [list [wish $value]]
        }
        PATTERN - *,... {
            return $value
        }
        *PORTS=* {
            # A dict by the number of ports, whose keys would pass for a halo's width.
            if {[llength $value] % 2 || ![regexp {^\s*\d\s+[\d.]} $value]} {
                return [expr {[string match *=* $value] ? $value : [list $value]}]
            }
            foreach {ports area} $value {
                lappend found $ports=$area
            }
            return $found
        }
        *=* {
            return [pairs $value]
        }
        WxH - STEP* - LENGTH?xLENGTH? {
            if {[llength $value] == 2 && [lengths $value]} {
                return [list [join $value x]]
            }
        }
        LEAST..MOST {
            if {[llength $value] == 2 && [lengths $value]} {
                return [list [join $value ..]]
            }
        }
        X,Y,WxH {
            if {[lengths $value]} {
                return [list [join $value ,]]
            }
        }
        CORE@* {
            if {[llength $value] in {3 4} && [lengths [lrange $value 1 2]]} {
                return [list [lindex $value 0]@[join [lrange $value 1 end] ,]]
            }
        }
    }
    return [list $value]
}

# OpenROAD gives a halo as its width across and up. Where a subcommand has one width for all sides, the larger counts.
proc ::marquetry::internal::halo {subcommand value} {
    if {![string is list $value] || [llength $value] != 2} {
        return $value
    }
    lassign $value across up
    if {$subcommand in {place check} && [lengths $value] && [string is double $across] == [string is double $up]} {
        return ${across}x$up
    } elseif {[string is double $across] && [string is double $up]} {
        return [lindex [lsort -real $value] end]
    }
    return $value
}

# The words of --wish or --straps for patterns and dashed keys, as in: {phy* -edge {top left} -together}
proc ::marquetry::internal::wish {items} {
    set words {}
    while {[llength $items]} {
        set items [lassign $items item]
        if {$item eq "-together"} {
            lappend words together=yes
        } elseif {[regexp {^-([a-z_]+)$} $item - key]} {
            set items [lassign $items setting]
            lappend words $key=[regsub -all {\s+} [string trim $setting] ,]
        } elseif {[string is list $item]} {
            lappend words {*}$item
        } else {
            lappend words $item
        }
    }
    join $words
}

# Whether each item is a number, with or without a unit.
proc ::marquetry::internal::lengths {items} {
    expr {[lsearch -not -regexp $items {^[-+]?[0-9.]+([eE][-+]?[0-9]+)?[a-wz]*$}] < 0}
}

# One path, which may hold spaces, or a list of them. Inputs tell by which exist, and outputs by their extensions.
proc ::marquetry::internal::paths {value areOutputs} {
    variable extensions
    if {[llength $value] == 1 && [string index $value 0] ne "\{"} {
        return [list $value]
    }
    set found 0
    foreach path $value {
        if {$areOutputs} {
            incr found [regexp -nocase "\\.([join $extensions |])(\\.gz)?\$" $path]
        } else {
            incr found [file isfile $path]
        }
    }
    set isList [expr {$areOutputs ? $found == [llength $value] : $found > 0 && ![file exists $value]}]
    expr {$isList ? $value : [list $value]}
}

# NAME=VALUE for each entry of a dict or each such word of a list. A value of two lengths is a size.
proc ::marquetry::internal::pairs {value} {
    if {[llength $value] > 1 && [lsearch -not -glob $value *=*] < 0} {
        return $value
    } elseif {[llength $value] % 2 || [string match *=* $value] || [string is double [lindex $value 0]]} {
        return [list $value]
    }
    foreach {name setting} $value {
        lappend found $name=[lindex [values {} WxH $setting] 0]
    }
    return $found
}

# The design in OpenROAD's memory.

# Places its macros, all or none, and gives the plan. It takes the options of marquetry::place, but for the input files,
# and -no_timing.
proc ::marquetry::place_macros {args} {
    set barred {def lef cores core librelane}
    set others [lsearch -all -inline -exact -not $args -no_timing]
    set options [internal::translate marquetry::place_macros place $others $barred]
    if {$options eq "--help"} {
        return [internal::usage marquetry::place_macros place $barred -no_timing]
    }
    if {[lsearch -nocase -regexp $options {^--output=.*\.(ya?ml|librelane\.json)(\.gz)?$}] >= 0} {
        internal::fail INPUT "marquetry: LibreLane needs the names of the LEF files; use marquetry::place for it"
    }
    set block [internal::loadedBlock]
    set isTimed [expr {$others eq $args && [lsearch -glob $options --net-weights=*] < 0}]
    set weights [expr {$isTimed ? [internal::netWeights $block] : {}}]
    set plan [internal::withDesign $block folder {
        set files [list --lef=$folder/design.lef --def=$folder/design.def --output=$folder/macros.tcl]
        if {[dict size $weights]} {
            internal::writeWeights $folder/weights.csv $weights
            lappend files --net-weights=$folder/weights.csv
            puts "marquetry weights [dict size $weights] nets by their slack"
        }
        set plan [internal::ask place [list {*}$files {*}[internal::hostRules $block $options] {*}$options] [list $folder/ {}]]
        # The script calls set_macro_halo, and those halos are not the user's.
        set stated $::marquetry::internal::halos
        # OpenROAD's own `source` may print an error and go on.
        eval [internal::readText $folder/macros.tcl]
        set ::marquetry::internal::halos $stated
        set plan
    }]
    puts "marquetry placed [dict get $plan metrics placed] of the design's macros"
    if {[dict get $plan metrics stubs]} {
        puts "marquetry removed [dict get $plan metrics stubs] of the rows' stubs, which the power grid may not reach"
    }
    return $plan
}

proc ::marquetry::internal::loadedBlock {} {
    if {[info commands ::ord::get_db_block] eq ""} {
        fail DESIGN "marquetry: this command works inside OpenROAD; elsewhere use marquetry::place -def FILE"
    } elseif {[catch {::ord::get_db_block} block] || $block eq "NULL"} {
        fail DESIGN "marquetry: no design is loaded; read one with read_def, read_db or link_design"
    }
    return $block
}

# Runs `script` in the caller with `folderName` set to a temporary folder, which holds design.lef and design.def.
proc ::marquetry::internal::withDesign {block folderName script} {
    set die [$block getDieArea]
    if {[$die dx] <= 0 || [$die dy] <= 0} {
        fail DESIGN "marquetry: the design has no die yet; run initialize_floorplan first"
    }
    upvar 1 $folderName folder
    withFolder folder {
        writeLef $folder/design.lef
        if {![::odb::write_def $block $folder/design.def]} {
            fail PROGRAM "marquetry: OpenROAD cannot write $folder/design.def"
        }
        uplevel 1 $script
    }
}
